"""Builds the shared library with Go, and packs its source into the sdist."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
# The Go module is the folder "go" of an sdist, or the clone around this one.
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parent
LIBRARY = "./cmd/libkaczmarz"

# By GOOS/GOARCH. The interpreter's own tag can promise more than Go builds,
# as universal2 does. Go needs macOS 12.
PLATFORMS = {
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "linux/386": "linux_i686",
    "linux/amd64": "linux_x86_64",
    "linux/arm64": "linux_aarch64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def go(*arguments: str | Path, cwd: Path = MODULE) -> str:
    if shutil.which("go") is None:
        raise SystemExit("building kaczmarz needs Go on PATH")
    return subprocess.run(
        ["go", *arguments], cwd=cwd, stdout=subprocess.PIPE, encoding="utf-8",
        env={**os.environ, "CGO_ENABLED": "1", "GOWORK": "off"}, check=True,
    ).stdout


def linked_packages() -> list[dict[str, Any]]:
    """Describe the library's packages, but for Go's standard ones."""
    listing = go(
        "list", "-buildvcs=false", "-deps", "-json=Dir,ImportPath,Module",
        LIBRARY,
    )
    packages = json.loads("[" + listing.replace("\n}\n{", "},{") + "]")
    return [package for package in packages if "Module" in package]


def licences() -> dict[str, Path]:
    """Return the licence of each linked module, and of Go's runtime."""
    found = {"go": Path(go("env", "GOROOT").strip(), "LICENSE")}
    for package in linked_packages():
        module = package["Module"]["Path"]
        depth = package["ImportPath"].count("/") - module.count("/")
        found[module] = Path(package["Dir"], *[".."] * depth, "LICENSE")
    if not found["go"].exists():
        # Linux distributions move it. Go's own modules have the same text.
        module = go("list", "-f", "{{.Dir}}", "golang.org/x/sys/cpu").strip()
        found["go"] = Path(module).parent / "LICENSE"
    return found


def version() -> str:
    """Return the version of the C interface, which the package shares."""
    header = MODULE / LIBRARY / "kaczmarz.h"
    if not header.exists():
        raise SystemExit(f"{header} is missing: build from a whole clone")
    parts = re.findall(
        r"#define KACZMARZ_VERSION_(?:MAJOR|MINOR) (\d+)",
        header.read_text(encoding="utf-8"),
    )
    return ".".join(parts)


class BuildLibrary(build_ext):
    def get_ext_filename(self, fullname: str) -> str:
        suffix = ".dll" if os.name == "nt" else ".so"
        return os.path.join(*fullname.split(".")) + suffix

    def build_extension(self, ext: Extension) -> None:
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        # Go writes a header beside the library, which the wheel must not get.
        with tempfile.TemporaryDirectory() as scratch:
            built = Path(scratch, target.name)
            go("build", "-buildmode=c-shared", "-buildvcs=false", "-trimpath",
               "-ldflags=-s", "-o", built, LIBRARY)
            shutil.copy(built, target)


class SourceWithGo(sdist):
    """An sdist that builds with no clone and no download."""

    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        target = Path(base_dir, "go")
        # Whole top-level folders, since other platforms link other packages.
        for folder in {LIBRARY} | {
            Path(package["Dir"]).relative_to(MODULE).parts[0]
            for package in linked_packages() if package["Module"].get("Main")
        } - {"cmd"}:
            shutil.copytree(
                MODULE / folder, target / folder,
                ignore=shutil.ignore_patterns("*_test.go", "testdata"),
            )
        for name in "go.mod", "go.sum", "LICENSE":
            shutil.copy(MODULE / name, target)
        shutil.copy(MODULE / "LICENSE", base_dir)
        go("mod", "vendor", cwd=target)


class PlatformWheel(bdist_wheel):
    """A wheel for any Python 3: the library does not link against it."""

    def get_tag(self) -> tuple[str, str, str]:
        target = "/".join(go("env", "GOOS", "GOARCH").split())
        if self.plat_name_supplied or target not in PLATFORMS:
            return "py3", "none", super().get_tag()[2]
        return "py3", "none", PLATFORMS[target]

    def egg2dist(self, egginfo_path: str, distinfo_path: str) -> None:
        super().egg2dist(egginfo_path, distinfo_path)
        for name, licence in licences().items():
            folder = Path(distinfo_path, "licenses", name)
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(licence, folder / "LICENSE")


setup(
    version=version(),
    ext_modules=[Extension("kaczmarz.libkaczmarz", sources=[])],
    cmdclass={
        "build_ext": BuildLibrary,
        "sdist": SourceWithGo,
        "bdist_wheel": PlatformWheel,
    },
)
