/* Calls a workload ROUNDS times, and mixes the results. */
unsigned one_round(unsigned seed);

unsigned checksum;

unsigned work(void) {
    for (unsigned i = 0; i < ROUNDS; i++) checksum = checksum * 31 + one_round(i);
    return checksum;
}

int main(void) {
    work();
    return 0;
}
