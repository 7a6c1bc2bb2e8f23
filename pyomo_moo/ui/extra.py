"""The check that the optional packages behind the plots and the explorer are installed."""

from importlib import import_module

from pyomo_moo.core.errors import MooError


def require(feature: str, *packages: str) -> None:
    """Import the packages, or say how to install them."""
    for package in packages:
        try:
            import_module(package)
        except ImportError as error:
            raise MooError(
                f"{feature} needs {package}, which cannot be imported. "
                'In the pyomo_moo checkout, install the extra `ui`: pip install ".[ui]"'
            ) from error
