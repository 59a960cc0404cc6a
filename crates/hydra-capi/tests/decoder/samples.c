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

// Saves the sample from its byte 1000 on, compressed with `base`.
static void save_with_base(const char *name, hydra_base *base, size_t raw_len) {
    size_t len;
    hydra_options *options;
    hydra_compressor *compressor;
    GIVES(OK, hydra_options_new(&options));
    GIVES(OK, hydra_options_set_codecs(options, "native"));
    GIVES(OK, hydra_options_set_base(options, base));
    GIVES(OK, hydra_compressor_with_options(options, &compressor));
    GIVES(OK, hydra_compressor_compress(compressor, raw + 1000, raw_len, packed, sizeof packed, &len));
    save(name, packed, len);
    hydra_compressor_free(compressor);
    hydra_options_free(options);
    hydra_base_free(base);
}

int main(void) {
    hydra_base *base;
    hydra_input old = {raw, sizeof raw, NULL, NULL};
    fill_sample(raw, sizeof raw);
    save("sample", raw, sizeof raw);
    save("native.hyd", packed, compress("native", 0, sizeof raw, 0));
    size_t native_len = compress("native", 0, 100000, 0);
    save("stock.hyd", packed, native_len + compress("zstd", 100000, sizeof raw, native_len));
    GIVES(OK, hydra_base_new_dictionary(raw, sizeof raw, &base));
    save_with_base("dictionary.hyd", base, 2000);
    GIVES(OK, hydra_base_new_old(&old, &base));
    save_with_base("patch.hyd", base, 200000);
    return failures != 0;
}
