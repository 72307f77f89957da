PYTHON ?= python3
# A sourced ROS installation and the ROS wheels in .venv must not meet.
CLEAN := env -u ROS_DISTRO -u AMENT_PREFIX_PATH -u CMAKE_PREFIX_PATH -u PYTHONPATH \
	-u LD_LIBRARY_PATH -u RMW_IMPLEMENTATION -u _ROS_WHEELS_BOOTSTRAP_COMPLETE \
	ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
INSTALLED := .venv/installed

.PHONY: demo test lint endurance config install

demo: $(INSTALLED)
	@$(CLEAN) .venv/bin/driver-vitals demo $(ARGS)

test: $(INSTALLED)
	$(CLEAN) .venv/bin/pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: $(INSTALLED)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	$(CLEAN) .venv/bin/mypy
	$(CLEAN) .venv/bin/lint-imports --no-cache

endurance: $(INSTALLED)
	$(CLEAN) .venv/bin/python benchmarks/endurance.py $(ARGS)

config: $(INSTALLED)
	$(CLEAN) .venv/bin/python -m driver_vitals.ros.reference > .venv/driver_vitals.yaml
	mv .venv/driver_vitals.yaml config/

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements.txt $(wildcard msg/* build_support/*.*)
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	$(CLEAN) .venv/bin/pip install --quiet --editable '.[dev]'
	touch $@
