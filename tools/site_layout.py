"""A MkDocs hook that lays the site out like the repository.

A relative link then means the same in both, and MkDocs checks all of them: those of the README, and
those that lead from a page to a model card or a source file.
"""

import logging
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\]\(([^)#\s:]+)[)#\s]")  # the path of a link that names no scheme
HTML_LINK = re.compile(r'<(?:img|a)\s[^>]*?(?:src|href)="([^"#:]+)["#]')
log = logging.getLogger("mkdocs.hooks.site_layout")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = ["README.md", *(f"models/{card.name}" for card in ROOT.glob("models/*.md"))]
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
        waiting.append(f"docs/{file.src_uri}")
    while waiting:
        path = waiting.pop()
        # MkDocs reports a link to whatever is left out here.
        if path in files.src_uris or path.startswith(("..", "/")) or not (ROOT / path).exists():
            continue
        files.append(file := _site_file(path, config))
        if file.is_documentation_page():
            waiting += [_from_root(link, path) for link in LINK.findall(file.content_string)]
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> None:
    """MkDocs does not look at the links in raw HTML."""
    for link in HTML_LINK.findall(markdown):
        if _from_root(link, page.file.src_uri) not in files.src_uris:
            log.warning("%s refers to %s, which does not exist", page.file.src_uri, link)


def _from_root(link: str, page: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def _site_file(path: str, config: MkDocsConfig) -> File:
    source = ROOT / path
    file = File(path, str(ROOT), config.site_dir, config.use_directory_urls)
    if source.is_dir():
        file.content_string = "\n".join(sorted(entry.name for entry in source.iterdir()))
    if source.suffix not in (".md", ".css", ".png", ".svg"):
        file.dest_uri += ".txt"  # so that a browser shows it
    return file
