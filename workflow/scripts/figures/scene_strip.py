from vmsim.plots import scenes, strips, style
from vmsim.sweep.stages.report.figures import save_figure, scene_frames
from vmsim.sweep.stages.report.scene_files import read_scene


def page_note():
    """Say which of the family's scenes are on this page, unless all of them are."""
    total = task.params["details"].family_sizes[task.params["family"]]
    on_page = len(task.files["scenes"])
    if on_page == total:
        return ""
    first = task.params["scenes_before"] + 1
    last = task.params["scenes_before"] + on_page
    note = f"scenes {first} to {last} of {total}" if first < last else f"scene {last} of {total}"
    if last < total:
        note += f"; the next are in {style.plain(task.params['next_page'])}"
    return note


def draw():
    setup = task.params["setup"]
    datasets = [read_scene(path) for path in task.files["scenes"]]
    frames = []
    for scene, simulation in zip(datasets, task.files["runs"], strict=True):
        if scenes.has_run(scene):
            frames.append(strips.spread_frames(setup, scene_frames(simulation)))
        else:
            frames.append(None)
    return strips.strip_figure(setup, datasets, frames, page_note())


save_figure(draw, task)
