// Writes the files that decoder.c reads into the current folder, since that has no encoder.

#include "../check.h"

static char raw[300000], packed[sizeof raw + 9000];

static void save(const char *name, const char *bytes, size_t len) {
    FILE *file = fopen(name, "wb");
    EXPECT(file && fwrite(bytes, 1, len, file) == len && fclose(file) == 0);
}

// Gives the length of the frame that it puts at `start`.
static size_t compress(const char *codecs, size_t from, size_t to, size_t start) {
    size_t len;
    hydra_compressor *compressor;
    GIVES(OK, hydra_compressor_new(0, 3, 1, 40000, codecs, &compressor));
    GIVES(OK, hydra_compressor_compress(compressor, raw + from, to - from, packed + start, sizeof packed - start, &len));
    hydra_compressor_free(compressor);
    return len;
}

int main(void) {
    fill_sample(raw, sizeof raw);
    save("sample", raw, sizeof raw);
    save("native.hyd", packed, compress("native", 0, sizeof raw, 0));
    size_t native_len = compress("native", 0, 100000, 0);
    save("stock.hyd", packed, native_len + compress("zstd", 100000, sizeof raw, native_len));
    return failures != 0;
}
