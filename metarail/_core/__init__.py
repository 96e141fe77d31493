"""The compiled engine. Its .pxd files are the contract for compiled plugins.

Each interface has every method twice. A plain Python subclass overrides `name`; a compiled
one overrides `c_name`, which runs without the GIL. Whichever is left alone calls the other.
"""
