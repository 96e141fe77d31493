"""Compiles every .pyx file of the engine and of the bundled plugins.

METARAIL_CHECKED=1 builds with bounds checks, and asserts each predicted cost.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("METARAIL_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "release")
PLUGINS = sorted(path.name for path in Path("plugins").glob("metarail_*") if path.is_dir())

if sys.platform == "win32":
    FLAGS = ["/std:c++17"]
else:
    # Fused multiply-adds would make results differ between processors.
    FLAGS = ["-std=c++17", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
MACROS = [("METARAIL_CHECKED", "1"), ("_GLIBCXX_ASSERTIONS", "1")] if CHECKED else []


def extension(source: Path) -> Extension:
    parts = source.with_suffix("").parts
    name = ".".join(parts[1:] if parts[0] == "plugins" else parts)
    return Extension(
        name, [source.as_posix()], language="c++", extra_compile_args=FLAGS, define_macros=MACROS
    )


class Build(build_ext):
    """Runs Cython here, so that making an sdist or reading the metadata does not."""

    def build_extensions(self) -> None:
        translated = cythonize(
            self.extensions,
            build_dir=str(BUILD / "cython"),
            quiet=True,
            nthreads=os.cpu_count(),
            include_path=[".", "plugins"],
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
            },
        )
        for module, cpp in zip(self.extensions, translated, strict=True):
            module.sources = cpp.sources
        super().build_extensions()


sources = sorted([*Path("metarail").rglob("*.pyx"), *Path("plugins").rglob("*.pyx")])
if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        packages=find_packages(include=["metarail", "metarail.*"]) + find_packages("plugins"),
        package_dir={name: f"plugins/{name}" for name in PLUGINS},
        ext_modules=[extension(source) for source in sources],
        cmdclass={"build_ext": Build},
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
    )
