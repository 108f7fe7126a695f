# What mk/cargo.sh needs. It goes through the environment, where a path may hold any character.

CARGO ?= cargo
export TMPL_CARGO = $(CARGO)
export TMPL_GOALS = $(MAKECMDGOALS)
