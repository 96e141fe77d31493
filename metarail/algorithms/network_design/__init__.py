"""Algorithms for any fixed-charge flow."""

from metarail.algorithms.network_design.ellipsoid import Ellipsoid
from metarail.algorithms.network_design.fix_and_optimise import FixAndOptimise
from metarail.algorithms.network_design.moves import CloseFacility, OpenFacility, RerouteDemands
from metarail.algorithms.network_design.slope_scaling import SlopeScaling

COMPONENTS = (SlopeScaling, Ellipsoid, FixAndOptimise, RerouteDemands, CloseFacility, OpenFacility)
