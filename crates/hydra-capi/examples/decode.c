// Decodes a file to standard output, with the decoder-only library and no allocation. Valid as C99 and as C++.
//
//     hydra c --codecs native level.bin && decode level.bin.hyd

#include "hydra.h"

#include <stdio.h>

static char packed[16 << 20], raw[64 << 20], scratch[HYDRA_DEFAULT_SCRATCH_SIZE];

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    if (!file) return fputs("usage: decode FILE\n", stderr), 2;
    size_t packed_len = fread(packed, 1, sizeof packed, file), raw_len;
    fclose(file);

    hydra_error error;
    if (hydra_decode(packed, packed_len, raw, sizeof raw, &raw_len, scratch, sizeof scratch, &error) != HYDRA_STATUS_OK)
        return fprintf(stderr, "%s: %s\n", argv[1], error.message), 1;
    return fwrite(raw, 1, raw_len, stdout) != raw_len || fflush(stdout) != 0;
}
