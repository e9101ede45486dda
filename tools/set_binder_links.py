"""Put the two Binder badges into the README: python tools/set_binder_links.py OWNER/REPOSITORY"""

import re
import sys
from pathlib import Path

README = Path(__file__).resolve().parent.parent / "README.md"
ENTRIES = {
    "The course": "lab/tree/notebooks/index.ipynb",
    "The workbench": "voila/render/notebooks/workbench.ipynb",
}


def with_links(readme: str, repository: str) -> str:
    badges = "".join(
        f"{name}: [![{name} on Binder](https://mybinder.org/badge_logo.svg)]"
        f"(https://mybinder.org/v2/gh/{repository}/HEAD?urlpath={path})\n"
        for name, path in ENTRIES.items()
    )
    return re.sub(r"(?s)(<!-- binder -->\n).*?(<!-- /binder -->)", rf"\g<1>{badges}\2", readme)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not re.fullmatch(r"[\w.-]+/[\w.-]+", sys.argv[1]):
        sys.exit(__doc__)
    README.write_text(with_links(README.read_text("utf-8"), sys.argv[1]), "utf-8")
