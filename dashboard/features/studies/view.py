"""The page's view: the gallery, a study's form, or a job."""

from typing import ClassVar

from dashboard.views.base import View


class StudiesView(View):
    page: ClassVar[str] = "studies"
    explicit = ("study",)
    remembered = False

    study: str = "crustal-model"
    job: str = ""
