// Compresses a buffer, decodes all of it, and reads a range of it through a callback. Valid as C99 and as C++.

#include "hydra.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(hydra_status status) {
    if (status != HYDRA_STATUS_OK) {
        fprintf(stderr, "%s: %s\n", hydra_status_string(status), hydra_last_error());
        exit(1);
    }
}

static char *allocate(size_t len) {
    char *memory = (char *)malloc(len);
    if (!memory) exit(1);
    return memory;
}

static int read_file(void *file, uint64_t offset, void *dst, size_t len) {
    return fseek((FILE *)file, (long)offset, SEEK_SET) != 0 || fread(dst, 1, len, (FILE *)file) != len;
}

int main(void) {
    size_t raw_len = 0;
    char *raw = allocate(1 << 20);
    for (int tile = 0; tile < 20000; tile++) raw_len += (size_t)snprintf(raw + raw_len, 40, "tile %d is grass\n", tile);

    // At build time: one thread, chunks of 64 KiB, and only the codecs of the small decoder.
    hydra_compressor *compressor;
    size_t capacity = hydra_compress_bound(raw_len), packed_len;
    char *packed = allocate(capacity);
    check(hydra_compressor_new(HYDRA_DEFAULT_SSTB, HYDRA_DEFAULT_LEVEL, 1, 64 << 10, "native", &compressor));
    check(hydra_compressor_compress(compressor, raw, raw_len, packed, capacity, &packed_len));
    hydra_compressor_free(compressor);

    // At load time: all of it,
    uint64_t size;
    size_t out_len;
    hydra_decompressor *decompressor;
    check(hydra_decompressed_size(packed, packed_len, &size));
    char *out = allocate((size_t)size);
    check(hydra_decompressor_new(&decompressor));
    check(hydra_decompressor_decompress(decompressor, packed, packed_len, out, (size_t)size, &out_len));
    hydra_decompressor_free(decompressor);

    // or a range, straight from a file.
    char range[100];
    hydra_reader *reader;
    FILE *file = tmpfile();
    if (!file || fwrite(packed, 1, packed_len, file) != packed_len) return 1;
    check(hydra_reader_open(read_file, file, packed_len, &reader));
    check(hydra_reader_read(reader, 131000, range, sizeof range));
    hydra_reader_free(reader);
    fclose(file);

    int same = out_len == raw_len && !memcmp(out, raw, raw_len) && !memcmp(range, raw + 131000, sizeof range);
    printf("hydra %s: %zu bytes in %zu, %s\n", hydra_version(), raw_len, packed_len, same ? "restored" : "DIFFERENT");
    free(raw);
    free(packed);
    free(out);
    return !same;
}
