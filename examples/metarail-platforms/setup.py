import subprocess
import sys

from Cython.Build import cythonize
from setuptools import Extension, setup

# The .pxd files must be those of the installed metarail. pip builds in a bare environment, so
# they are looked for from outside it.
FIND = "import importlib.util as u; print(u.find_spec('metarail').submodule_search_locations[0])"
found = subprocess.run([sys.executable, "-I", "-c", FIND], capture_output=True, text=True)
if found.returncode:
    sys.exit("Install metarail first.")

extension = Extension(
    "metarail_platforms._order",
    ["metarail_platforms/_order.pyx"],
    language="c++",
    extra_compile_args=["/std:c++17" if sys.platform == "win32" else "-std=c++17"],
)
include = found.stdout.strip().removesuffix("metarail")
setup(ext_modules=cythonize([extension], include_path=[include], build_dir="build", force=True))
