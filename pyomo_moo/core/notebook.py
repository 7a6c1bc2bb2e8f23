"""Whether this is a notebook."""

import sys


def in_notebook() -> bool:
    """IPython is never imported for this: in a notebook it is there already."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
