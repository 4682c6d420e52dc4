"""Files that are installed with the package."""

from pathlib import Path


def examples_folder() -> Path:
    """Inside the package when it came from a wheel, and at the top of the checkout otherwise."""
    package = Path(__file__).resolve().parent
    inside = package / "examples"
    return inside if inside.is_dir() else package.parents[1] / "examples"
