"""Writes docs/validation.md: python -m tools.validation"""

from tools.validation import PAGE, draft
from tools.validation.markup import finished

PAGE.write_text(finished(draft()), encoding="utf-8", newline="\n")
