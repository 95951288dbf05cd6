/* philosophers.ame for SPIN: each fragment is an atomic sequence. */
#define SEATS 8

bool taken[SEATS];
byte meals;

proctype dine(byte first; byte second) {
  atomic { !taken[first] -> taken[first] = true };
  atomic { !taken[second] -> taken[second] = true };
  atomic { meals++; taken[first] = false; taken[second] = false }
}

init {
  byte seat;
  atomic {
    for (seat : 0 .. SEATS - 2) { run dine(seat, seat + 1) };
    run dine(0, SEATS - 1)
  }
}
