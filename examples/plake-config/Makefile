# Two variants of one configuration file. Run `make`, and compare them.
PLAKE = plake.pl

all: development.conf production.conf

development.conf production.conf: server.conf.plake
	$(PLAKE) file=server.conf.plake target=$(@:.conf=)

clean:
	rm -f development.conf production.conf

.PHONY: all clean
