"""Maps the top-level folders under `cpsched`, so that nothing else lands in site-packages."""

from runpy import run_path

from setuptools import find_namespace_packages, setup

FOLDERS = {
    "cpsched": "cpsched",
    "cpsched.instances": "instances",
    "cpsched.models": "models",
    "cpsched.parsers": "parsers",
}
DATA = [
    "py.typed",
    "*.toml",
    "*.json",
    "*.csv",
    "*.html",
    "*.css",
    "*.js",
    "*.svg",
    "*.railml",
    "*.txt",
    "*.j2",
    "*.jinja",
    "*.xlsx",
]

packages = list(FOLDERS)
for package, folder in FOLDERS.items():
    found = find_namespace_packages(folder, exclude=["*__pycache__*"])
    packages += [f"{package}.{name}" for name in found]

kernel_build = run_path("scripts/kernel_build.py")
setup(
    packages=packages,
    package_dir=FOLDERS,
    package_data={"": DATA},
    ext_modules=kernel_build["extensions"](),
    cmdclass={"build_ext": kernel_build["BuildKernels"]},
    setup_requires=kernel_build["build_requirements"](),
)
