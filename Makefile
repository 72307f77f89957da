PYTHON ?= python3
# A sourced ROS installation and the ROS wheels in .venv must not meet.
CLEAN := env -u ROS_DISTRO -u AMENT_PREFIX_PATH -u CMAKE_PREFIX_PATH -u PYTHONPATH \
	-u LD_LIBRARY_PATH -u RMW_IMPLEMENTATION -u _ROS_WHEELS_BOOTSTRAP_COMPLETE \
	ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
INSTALLED := .venv/installed
TOOLS := .venv/tools-installed

.PHONY: demo test lint docs endurance config install

demo: $(INSTALLED)
	@$(CLEAN) .venv/bin/driver-vitals demo $(ARGS)

test: $(TOOLS)
	$(CLEAN) .venv/bin/pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: $(TOOLS)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	$(CLEAN) .venv/bin/mypy
	$(CLEAN) .venv/bin/lint-imports --no-cache

docs: $(TOOLS)
	$(CLEAN) .venv/bin/mkdocs build --strict

endurance: $(TOOLS)
	$(CLEAN) .venv/bin/python benchmarks/endurance.py $(ARGS)

config: $(INSTALLED)
	$(CLEAN) .venv/bin/python -m driver_vitals.ros.reference > .venv/driver_vitals.yaml
	mv .venv/driver_vitals.yaml config/

install: $(TOOLS)

$(INSTALLED): pyproject.toml requirements.txt $(wildcard msg/* build_support/*.*)
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	$(CLEAN) .venv/bin/pip install --quiet $(PIP_FLAGS) --editable .
	touch $@

# By its name, which is installed by now: its path would build it all again.
$(TOOLS): $(INSTALLED)
	$(CLEAN) .venv/bin/pip install --quiet $(PIP_FLAGS) 'driver-vitals[dev]'
	touch $@
