"""The page's view."""

from typing import ClassVar

from dashboard.views.base import View


class StudiesView(View):
    page: ClassVar[str] = "studies"

    study: str = "crustal-model"
    job: str = ""
