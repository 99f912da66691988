"""One function for each experiment: it takes the results of its jobs and returns a section of the report."""
from . import magnet, multipatch, single_patch, trimmed

EXPERIMENTS = [single_patch.spectra, single_patch.dynamics, single_patch.convergence,
               magnet.spectra, magnet.cost, magnet.elasticity,
               multipatch.plate, multipatch.grids, multipatch.twisted_box,
               trimmed.one_angle, trimmed.all_angles, trimmed.corrected_masses]
