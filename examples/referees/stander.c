/* A bot for twenty_one.py, which stands at a given total: stander TOTAL
   Build it with: cc -O2 -o stander stander.c */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int enough = argc > 1 ? atoi(argv[1]) : 17, total;
    while (scanf("%d", &total) == 1) {
        puts(total >= enough ? "stand" : "draw");
        fflush(stdout);
    }
    return 0;
}
