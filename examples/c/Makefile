CFLAGS = -std=c99 -O2 -Wall -Wextra -Wpedantic
ATNCONFORM = atnconform

tp4-adapter: kit/*.c kit/*.h tp4/*.c tp4/*.h
	$(CC) $(CFLAGS) -Ikit -o $@ kit/*.c tp4/*.c

check: tp4-adapter
	$(ATNCONFORM) check-adapter --iut exec:./tp4-adapter --pics tp4.pics.yaml
	$(ATNCONFORM) run --iut exec:./tp4-adapter --pics tp4.pics.yaml --out report/run
	$(ATNCONFORM) interop --iut exec:./tp4-adapter --iut reference --out report/interop

clean:
	rm -rf tp4-adapter report

.PHONY: check clean
