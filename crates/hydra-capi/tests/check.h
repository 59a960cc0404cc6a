// What the C tests share. Valid as C99 and as C++.

#include "hydra.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int failures;

#define EXPECT(condition) ((condition) ? (void)0 : (void)(failures++, printf("line %d: %s\n", __LINE__, #condition)))
#define GIVES(status, call) EXPECT((call) == HYDRA_STATUS_##status)

// Text with near matches, then a ramp of 32-bit values that wants a filter.
static inline void fill_sample(char *raw, size_t len) {
    uint32_t state = 1, value = 0;
    for (size_t index = 0; index < len; index++) {
        state = state * 1664525 + 1013904223;
        if (index % 4 == 0) value += 1000 + (state >> 29);
        if (index >= len / 2) raw[index] = (char)(value >> index % 4 * 8);
        else raw[index] = index < 40 || state >> 28 == 0 ? (char)('a' + (state >> 20) % 26) : raw[index - 1 - index / 90 % 39];
    }
}
