"""The commands in the tutorials."""

import shlex

from support.pages import code_blocks


def commands(tutorial, program="driver-vitals"):
    """The arguments of each line that runs `program`, in the page's order."""
    lines = "".join(code_blocks(f"tutorials/{tutorial}.md", "sh")).splitlines()
    return [words[1:] for words in map(shlex.split, lines) if words[0] == program]
