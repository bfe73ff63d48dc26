"""What MkDocs needs to make a site of pages that are written to be read as plain files.

The README is the home page, and its tables of pages are the navigation.
"""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]


def on_config(config):
    manual = _root_text("README.md").partition("\n## Manual\n")[2]
    groups, listed = [{"Overview": "index.md"}], set()
    for group in manual.split("\n### ")[1:]:
        pages = re.findall(r"^\| \[(.+?)\]\(docs/(.+?)\)", group, re.MULTILINE)
        groups.append({group.partition("\n")[0]: [{title: name} for title, name in pages]})
        listed |= {name for _, name in pages}
    others = sorted({path.name for path in ROOT.glob("docs/*.md")} - listed)
    config.nav = [*groups, {"More": [*others, {"Licence": "licence.md"}]}]
    return config


def on_files(files, config):
    home = _root_text("README.md").replace("](docs/", "](").replace("](LICENSE)", "](licence.md)")
    files.append(File.generated(config, "index.md", content=home))
    files.append(File.generated(config, "licence.md", content=f"# Licence\n\n{_root_text('LICENSE')}"))
    return files


def on_page_markdown(markdown, **_):
    """A word after a code block's language is for the tests. Where it names a file, it becomes a caption."""

    def opening(fence):
        language, label = fence.groups()
        return f"*{label}*\n\n" * ("." in label) + f"```{language}"

    return re.sub(r"^```(\w+) (\S+)$", opening, markdown, flags=re.MULTILINE)


def _root_text(name):
    return (ROOT / name).read_text(encoding="utf-8")
