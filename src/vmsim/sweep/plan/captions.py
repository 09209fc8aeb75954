"""What each figure shows, for the overview page and Snakemake's report."""

import re

_CAPTIONS = {
    "potential": (
        "The interaction V(d) in the twisted RP² box, with the fit (dotted outside its window) and, below, the "
        "residuals. The published curve, if there is one, is shifted to meet the scan's minimum."
    ),
    "potentials": "V(d) and its fit for each pair of ν and g₁₂, with the domain wall's tension σ_J as a slope.",
    "trap": (
        "Your potential above its floor, as the solver's grid has it: whole, with the cloud's edge; its bottom alone, "
        "on a scale that the walls pass; and cuts through the origin, beside the file's own points."
    ),
    "boxes": "W(d) in boxes of several sizes L. A larger box adds only the flow energy 2π ln L.",
    "anatomy": "A pinned molecule: the relative phase and both densities, and cuts beside the exact Josephson vortex.",
    "box_phase": (
        "Total and relative phase in the twisted RP² box, and what is left of the total once a simple vortex is "
        "divided out."
    ),
    "portrait": (
        "The model's phase portrait for a centred molecule, beside the GPE's orbits from the same seeds. A ring marks "
        "each run's start, and only the solid GPE lines were simulated. The pale ones are their mirror images, by "
        "time reversal or by exchanging the components. Grey lines are contours of the energy. The small panels "
        "reach out to the walls."
    ),
    "periods": "For each seed: the period, each model's error, and how far its orbit strays from the GPE's.",
    "regimes": "The regime of each seed, in the GPE and in each model.",
    "snapshots": (
        "Both densities and the relative phase, early and late in one GPE run, an unbound one if there is one. The "
        "dashed line of relative phase π is the domain wall."
    ),
    "drift": (
        "Off-centre molecules: the two-field GPE beside the four-dimensional models. The GPE runs on a ribbon, whose "
        "counterflow slows the drift."
    ),
    "paths": (
        "Both vortices' paths in the GPE, inside the outline of the trap. Each panel is headed by its seed's "
        "separation. Pale lines were not simulated, but follow by time reversal."
    ),
    "poincare": (
        "Poincaré sections at each off-centre seed's energy: where the molecule's centre is, each time that it points "
        "and turns as it did at the start. A regular orbit's points lie on a curve, and a chaotic one's fill an area."
    ),
    "rotation": (
        "The rate at which a centred molecule turns, against its size. The domain wall turns it clockwise; filled "
        "cores and the trap's wall turn it the other way."
    ),
    "published_rotation": "The rate of rotation in a disc, beside Fig. 1b of Calderaro et al., arXiv:1609.03966.",
    "orbits": "The GPE's period and regime from each seed, across the cases. Error bars are from seed and grid.",
    "map": "Where the pendulum exists, and the period of its small swings, from the best model that each case has.",
    "animation": "Both densities and the relative phase through one GPE run. The dashed line is the domain wall.",
    "turns": (
        "The protocol, and below it each seed's separation, and the time and size of each of its turns or swings."
    ),
    "swing": (
        "How far each seed's vortices part along the trap under the protocol, against what is swept. A marker shows "
        "the kind of motion: an irregular one changed between swinging and turning."
    ),
    "scene_paths": (
        "Each vortex's path, with its births, deaths and swaps of partner. Grey bars join partners at the start. Paths "
        "are pale after the time until which a finer grid agrees."
    ),
    "scene_strip": (
        "Both densities and the relative phase, through each scene. The dashed lines are domain walls, and rings are "
        "beams. Triangles point up at positive vortices, and are blue for component 1. A frame is pale once a finer "
        "grid disagrees."
    ),
    "scene_counts": (
        "Against time: the protocol if there is one, the vortices of the most eventful scene, and how many there are "
        "in each scene. In the shaded time a finer grid disagrees."
    ),
    "outcomes": "What became of each scene, against the swept values. An open marker is not trusted to its end.",
    "fan": "The paths of some noisy shots, round the noiseless ones in black.",
    "unbroken": (
        "The share of shots in which no wall has broken yet, with its 68 % interval. The dotted "
        "line is when the noiseless wall breaks."
    ),
    "histogram": "The shots' periods, by regime. Shots with no period are counted in the heading.",
    "mean_density": "Each component's density at the last time, averaged over the shots as a camera would.",
    "broken": (
        "The share of shots whose wall broke, with its 68 % interval. A cross is that share at the other cutoff, and "
        "the shading is where the wall breaks without noise."
    ),
    "noisy_orbits": (
        "The share of shots that keep the noiseless regime, with its 68 % interval. Beside it is their mean period "
        "with its standard error. The pale bars are the periods' standard deviation."
    ),
    "sweep": (
        "Across the cases: the minimum of V(d), the domain wall's tension over its closed form σ_J, and the best "
        "model's outer saddle and pendulum period."
    ),
}


def caption(figure: str) -> str:
    """Figures of one family, such as `portrait_fitted` and `portrait_spline`, share theirs."""
    figure = re.sub(r"^scene_strip\d+", "scene_strip", figure)
    return _CAPTIONS[max((name for name in _CAPTIONS if f"{figure}_".startswith(f"{name}_")), key=len)]
