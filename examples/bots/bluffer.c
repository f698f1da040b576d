/* A tunable poker bot that needs no library. It raises with an ace, and sometimes without.
 *
 *     cc -o bluffer examples/bots/bluffer.c
 *     arena match leduc stdio:./bluffer:bluff=0.2 nash
 *     arena tune leduc stdio:./bluffer --params examples/bots/bluffer.toml --opponent nash
 *
 * Each line of input is a turn, as JSON with no spaces. A larger bot should use a JSON parser.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Return what follows a key of the turn, or the fallback if the turn has no such key. */
static const char *after(const char *turn, const char *key, const char *fallback) {
    const char *found = strstr(turn, key);
    return found ? found + strlen(key) : fallback;
}

/* Return whether the JSON list that starts here holds some text. */
static int holds(const char *list, const char *text) {
    const char *found = strstr(list, text);
    return found && found < strchr(list, ']');
}

/* Return a number from 0 to 1 that depends only on the turn's seed, so that luck cancels. */
static double chance(const char *turn) {
    unsigned long long bits = strtoull(after(turn, "\"seed\":", "0"), NULL, 10);
    bits += strtoull(after(turn, "\"decision\":", "0"), NULL, 10);
    return (double)(bits * 0x9E3779B97F4A7C15ULL >> 11) / (double)(1ULL << 53);
}

int main(void) {
    static char turn[1 << 16];
    while (fgets(turn, sizeof turn, stdin)) {
        double bluff = atof(after(turn, "\"bluff\":", "0.1"));
        int wants = holds(after(turn, "\"hole\":", ""), "\"A") || chance(turn) < bluff;
        puts(wants && holds(after(turn, "\"legal\":", ""), "\"raise\"") ? "raise" : "call");
        fflush(stdout); /* Without this, the answer stays in the program's buffer. */
    }
    return 0;
}
