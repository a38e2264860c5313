# Each target installs what is missing, and says so. Builds go to ~/.cache/ctpo_planner, or to $CTPO_CACHE.
SHELL := bash
.SHELLFLAGS := -euo pipefail -c
COMMON := source scripts/common.sh;
ROS := scripts/loopback scripts/ros
PYTEST := python3 -B -m pytest -q -p no:cacheprovider
EXAMPLE ?= hospital

.PHONY: build demo test test-rust test-ros test-nav2 test-install lint bench bench-ros

build:
	@scripts/build

demo: build
	@$(ROS) tools/demo $(EXAMPLE)

test: test-rust test-ros

test-rust:
	@scripts/setup compiler
	$(COMMON) cargo test --release --locked

# These tests mostly wait for DDS, so three files run at a time, each in a namespace of its own.
test-ros: build
	ls -S tests/ros/test_*.py | xargs -P 3 -n 1 $(ROS) $(PYTEST)

# Not part of `make test`: it needs an installed Nav2, and runs in real time.   make test-nav2 [ARGS="-k doors"]
test-nav2: build
	$(ROS) $(PYTEST) -rP --show-capture=stdout tests/nav2 $(ARGS)

# Not part of `make test`: it needs a git checkout, and compiles the command twice more.
test-install:
	@scripts/check_install

lint: build
	@scripts/setup linters
	cargo fmt --check
	$(COMMON) cargo clippy --release --locked --all-targets -- -D warnings
	$(COMMON) RUSTDOCFLAGS='-D warnings' cargo doc --release --locked --no-deps --lib --document-private-items
	for features in ros '$$CTPO_FEATURES'; do \
	  scripts/ros bash -c "source \$$CTPO_CARGO_ENV && cargo clippy --release --locked --all-targets --features $$features -- -D warnings"; \
	done
	$(COMMON) $$cache/linters/bin/ruff check && $$cache/linters/bin/ruff format --check && $$cache/linters/bin/mypy

# make bench [ARGS="paper --limit 60"] [INSTANCES=folder with TSPTW and SOP files]
bench:
	@scripts/setup compiler
	$(COMMON) cargo bench --locked --bench planner -- $(ARGS) $(if $(INSTANCES),--instances '$(INSTANCES)')

bench-ros: build
	$(ROS) bash -c 'PYTHONPATH=tests/ros:$$PYTHONPATH python3 benches/acknowledgement.py'
	$(ROS) bash -c 'PYTHONPATH=tests/ros:$$PYTHONPATH python3 benches/soak.py'
