# Builds the module and serves the example application, to this machine only.
PORT = 3000

.PHONY : bookshop

bookshop : pure_all
	$(FULLPERLRUN) -Mblib examples/bookshop/app.pl daemon --listen http://127.0.0.1:$(PORT)
