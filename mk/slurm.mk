# make test-slurm: tests the Slurm executor against a real one-node cluster. It needs root or sudo.
.PHONY: test-slurm
packages-slurm: packages-test
test-slurm: $(BUILD)/isodyn | packages-slurm
	tools/with-slurm env ISODYN=$(abspath $<) $(PYTHON) -B -m pytest -q -p no:cacheprovider tests/slurm/on_cluster.py \
	  $(PYTEST_FLAGS)
