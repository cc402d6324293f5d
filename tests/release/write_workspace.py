"""Writes `workspace-97c7242/`. It runs only against that commit, whose private modules it imports:

    PYTHONPATH=CHECKOUT_OF_97c7242 python tests/release/write_workspace.py FOLDER

Every random key is replaced by a counter, so the folder holds no secret.
"""

import itertools
import os
import secrets
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

PASSWORD = "correct horse"
CENTURY = 36_500  # days

RECIPES = {
    "receiver-functions": 'data = "pb01"\nquality = "weak"',
    "converted-wave": 'data = "traces"\nstart = "iasp91"\nmin_rays = 2\nrounds = 1\nsteps = 200',
    "crustal-model": 'moho = "tilted"\nregion = [8.2, 8.8, 45.2, 45.8]\nspacing = 5',
    "teleseismic": 'data = "teleseisms"\nspacing = 50\nbottom = 100\niterations = 1\nholdout = 0.25',
    "reflector": 'data = "shots"\nwindows = [5]\nholdout = 0.25\nresamples = 3',
    "phase-velocity": 'data = "pairs"\ncell = 5\nholdout = 0.2',
    "waveform": 'data = "waveforms"\nphase_velocities = "pairs"\ncell = 10\nmodes = 3\nlargest_misfit = 4',
    "reference-model": 'data = "bulletin"\nleast_stations = 1\nbin = 4\nvectors = 2\niterations = 1',
    "delay-time": 'data = "bulletin"\nleast_stations = 1\ncell = 10\nedges = [0, 100, 400]',
}


def teleseismic_picks():
    random = np.random.default_rng(0)
    events = [(140, 38), (-75, -5), (95, 5), (-150, 58)]
    stations = list(itertools.product((8.0, 9.0, 10.0), (46.0, 47.0)))
    return pd.DataFrame(
        {
            "event": f"E{event}",
            "event_longitude": source[0],
            "event_latitude": source[1],
            "event_depth": 33,
            "station": f"S{station}",
            "longitude": place[0],
            "latitude": place[1],
            "phase": "P",
            "residual": round(random.normal(0, 0.2), 2),
        }
        for event, source in enumerate(events)
        for station, place in enumerate(stations)
    )


def wide_angle_picks():
    return pd.DataFrame(
        {
            "shot": f"A{shot}",
            "shot_longitude": 10 + 0.1 * shot,
            "shot_latitude": 46.0,
            "longitude": 10 + 0.1 * shot,
            "latitude": 46 + offset / 111.195,
            "phase": "PmP",
            "travel_time": round(np.hypot(offset, 74) / 6.1, 2),
        }
        for shot in range(4)
        for offset in (70, 80, 90)
    )


def write(folder, scratch):
    from compute.delays.demo import synthetic_bulletin
    from compute.surface.demo import synthetic_records, synthetic_velocities

    from compute.contracts.study import Context
    from compute.converted.tomography import experiment
    from compute.earth import Profile, catalogue
    from compute.points import picked_horizon
    from dashboard.cli import app
    from dashboard.settings import Settings
    from dashboard.worker.performing import perform
    from dashboard.workspace.accounts import Accounts
    from dashboard.workspace.bookmarks import Bookmarks
    from dashboard.workspace.database import Database
    from dashboard.workspace.job_queue import JobQueue
    from dashboard.workspace.jobs import Jobs
    from dashboard.workspace.library import Library
    from dashboard.workspace.links import Links
    from dashboard.workspace.submitting import submit

    def imported(name, text, *flags):
        (scratch / f"{name}.csv").write_text(text)
        app(["import", f"{name}.csv", "--name", name, "--synthetic", *flags], standalone_mode=False)

    plane = "lon,lat,moho\n8,45,30\n9,45,32\n8,46,34\n9,46,36\n"
    imported("tilted", plane, "--kind", "model", "--citation", "Made up for a test")
    imported("binned", plane.replace(",3", ",4"), "--kind", "model")
    imported("points", "station,lon,lat,moho\nA,8.5,45.5,34\nB,8.25,45.25,30.5\nC,8.9,45.1,33\n")
    imported("teleseisms", teleseismic_picks().to_csv(index=False))
    imported("shots", wide_angle_picks().to_csv(index=False))

    library = Library(folder)
    library.delete("binned")
    profile = Profile.parse("8.1,45.5 8.9,45.5")
    library.save(
        picked_horizon(profile, [(0, 31), (50, 36)], "moho", "editor", library.model("tilted")), "line"
    )
    library.save(experiment.survey(experiment.true_crust(), (1, 2), (10, 80), 24), "traces")
    library.save(synthetic_velocities(12), "pairs")
    library.save(synthetic_records(Context(catalogue.model, print), 2), "waveforms")
    library.save(synthetic_bulletin(600, 400, anomalies=False), "bulletin")

    bookmarks = Bookmarks(folder)
    bookmarks.save("profiles", "Across", str(profile))
    bookmarks.save("views", "Tilted", "/?model=tilted&probe=8.5,45.5")

    database = Database(folder)
    accounts = Accounts(database)
    accounts.secret_key()
    accounts.add("editor", "editor", PASSWORD)
    accounts.add("viewer", "viewer", PASSWORD)
    print("token", accounts.issue("viewer", "token", CENTURY))
    links = Links(database)
    print("short link", links.shorten("/compare?models=epcrust,tilted").id)
    print(
        "open link",
        links.open("/?model=tilted", "editor", {library.entry("tilted").id: "tilted"}, CENTURY).id,
    )

    settings = Settings()
    jobs = Jobs(folder, database)
    recipe = {"study": "crustal-model", "moho": "tilted", "region": [8.2, 8.8, 45.2, 45.8], "spacing": 5}
    print("done job", submit(settings, library, jobs, "editor", recipe, name="cube").id)

    def work(id):
        with jobs.claim(id):
            perform(settings, id)

    JobQueue(settings, work).perform_next()
    print("queued job", submit(settings, library, jobs, "editor", recipe, name="waiting").id)

    (folder / "recipes").mkdir()
    for study, text in RECIPES.items():
        (folder / "recipes" / f"{study}.toml").write_text(f'study = "{study}"\nversion = 1\n{text}\n')
    for lock in folder.rglob("*.lock"):
        lock.unlink()


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    shutil.rmtree(target, ignore_errors=True)
    os.environ["MOHOSCOPE_WORKSPACE"] = str(target)
    counter = itertools.count(1)
    secrets.token_hex = lambda size=32: f"{next(counter):0{2 * size}}"
    with tempfile.TemporaryDirectory() as name:
        os.chdir(name)
        write(target, Path(name))
