# `make paper` runs the experiments of Voet, Sande and Buffa, checks their claims and writes build/paper/report.html.
.PHONY: paper
paper: $(BUILD)/isodyn | packages-paper
	@$(PYTHON) -B -m paper --program $< --out $(BUILD)/paper
