"""Builds the shared library with Go, from the clone around this folder."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

SOURCE = Path(__file__).resolve().parent.parent / "cmd" / "libkaczmarz"


def version():
    """Return the version of the C interface, which the package shares."""
    header = SOURCE / "kaczmarz.h"
    if not header.exists():
        raise SystemExit(f"{header} is missing: build from a whole clone")
    parts = re.findall(
        r"#define KACZMARZ_VERSION_(?:MAJOR|MINOR) (\d+)",
        header.read_text(encoding="utf-8"),
    )
    return ".".join(parts)


class BuildLibrary(build_ext):
    def get_ext_filename(self, fullname):
        suffix = ".dll" if os.name == "nt" else ".so"
        return os.path.join(*fullname.split(".")) + suffix

    def build_extension(self, ext):
        go = shutil.which("go")
        if go is None:
            raise SystemExit("building kaczmarz needs Go on PATH")
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        # Go writes a header beside the library, which the wheel must not get.
        with tempfile.TemporaryDirectory() as scratch:
            built = Path(scratch, target.name)
            subprocess.run(
                [go, "build", "-buildmode=c-shared", "-trimpath",
                 "-ldflags=-s", "-o", built],
                cwd=SOURCE, env={**os.environ, "CGO_ENABLED": "1"}, check=True,
            )
            shutil.copy(built, target)


class PlatformWheel(bdist_wheel):
    """A wheel for any Python 3: the library does not link against it."""

    def get_tag(self):
        _, _, platform = super().get_tag()
        return "py3", "none", platform


setup(
    version=version(),
    ext_modules=[Extension("kaczmarz.libkaczmarz", sources=[])],
    cmdclass={"build_ext": BuildLibrary, "bdist_wheel": PlatformWheel},
)
