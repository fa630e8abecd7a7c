"""Sphinx's settings for the site that `make docs` builds."""

import jacket

project, release = "jacket", jacket.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_copy_source = False

# Links to headings are spelt as on GitHub, so that they work both there and here.
myst_heading_anchors = 3
# A name in backticks becomes a link, if the API reference has it.
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"


def with_links_for_the_site(_app, _path, _page, content):
    """The README lies in the folder above, and the changelog is a page here."""
    for old, new in {
        "(docs/": "(",
        "(CHANGELOG.md": "(changelog.md",
        "(LICENSE": "(../LICENSE",
    }.items():
        content[0] = content[0].replace(f"]{old}", f"]{new}")


def setup(app):
    app.connect("include-read", with_links_for_the_site)
