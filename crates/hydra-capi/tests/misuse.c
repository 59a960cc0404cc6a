// Every misuse that the library can see gives its status, and leaves the contexts usable.

#include "check.h"

static char raw[5000], packed[6000], out[5000];
static size_t packed_len, len;

static int read_packed(void *broken, uint64_t offset, void *dst, size_t count) {
    EXPECT(offset + count <= packed_len);
    memcpy(dst, packed + offset, count);
    return *(int *)broken;
}

static void compressing(void) {
    hydra_compressor *compressor;
    GIVES(INVALID_ARGUMENT, hydra_compress(NULL, 1, packed, sizeof packed, &len, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, 1, NULL, 100, &len, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, 1, packed, 100, NULL, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, SIZE_MAX, packed, 100, &len, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, 100, raw + 50, 200, &len, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, 1, packed, 100, &len, 0, 10));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw, 1, packed, 100, &len, 0, 260));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, 0, NULL, NULL));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, 5, NULL, &compressor));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, 0, "lzma", &compressor));
    EXPECT(compressor == NULL && strstr(hydra_last_error(), "lzma"));
    GIVES(INVALID_ARGUMENT, hydra_compressor_compress(NULL, raw, 1, packed, 100, &len));

    GIVES(OK, hydra_compress(NULL, 0, packed, hydra_compress_bound(0), &packed_len, 0, 4));
    GIVES(OK, hydra_decompress(packed, packed_len, NULL, 0, &len));
    GIVES(OK, hydra_compressor_new(0, 4, 0, 1024, NULL, &compressor));
    GIVES(BUFFER_TOO_SMALL, hydra_compressor_compress(compressor, raw, sizeof raw, packed, 10, &len));
    GIVES(OK, hydra_compressor_compress(compressor, raw, sizeof raw, packed, len, &packed_len));
    EXPECT(packed_len == len);
    hydra_compressor_free(compressor);
    hydra_compressor_free(NULL);
}

static void decompressing(void) {
    uint64_t size;
    GIVES(INVALID_ARGUMENT, hydra_decompressed_size(NULL, 9, &size));
    GIVES(INVALID_ARGUMENT, hydra_decompressed_size(packed, packed_len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decompressor_new(NULL));
    GIVES(INVALID_ARGUMENT, hydra_decompressor_decompress(NULL, packed, packed_len, out, sizeof out, &len));
    GIVES(NOT_HYDRA, hydra_decompress(raw, sizeof raw, out, sizeof out, &len));
    GIVES(TRUNCATED, hydra_decompress(packed, packed_len - 1, out, sizeof out, &len));
    GIVES(UNSUPPORTED, hydra_decompress("\x8fHYD\x20", 5, out, sizeof out, &len));
    GIVES(BUFFER_TOO_SMALL, hydra_decompress(packed, packed_len, out, sizeof out - 1, &len));
    EXPECT(len == sizeof raw);
    packed[12] ^= 1;
    GIVES(CORRUPT, hydra_decompress(packed, packed_len, out, sizeof out, &len));
    EXPECT(len == 0 && strstr(hydra_last_error(), "offset 5"));
    packed[12] ^= 1;
    GIVES(OK, hydra_decompress(packed, packed_len, out, sizeof out, &len));
    EXPECT(len == sizeof raw && !memcmp(out, raw, len));
    hydra_decompressor_free(NULL);
}

static void reading(void) {
    uint64_t size;
    hydra_reader *reader;
    int broken = 0;
    GIVES(INVALID_ARGUMENT, hydra_reader_open(NULL, NULL, packed_len, &reader));
    GIVES(INVALID_ARGUMENT, hydra_reader_open_memory(NULL, 9, &reader));
    GIVES(INVALID_ARGUMENT, hydra_reader_size(NULL, &size));
    GIVES(INVALID_ARGUMENT, hydra_reader_read(NULL, 0, out, 1));
    GIVES(NOT_HYDRA, hydra_reader_open_memory(raw, sizeof raw, &reader));

    GIVES(OK, hydra_reader_open_memory(packed, packed_len, &reader));
    GIVES(OK, hydra_reader_size(reader, &size));
    GIVES(INVALID_ARGUMENT, hydra_reader_read(reader, 0, NULL, 1));
    GIVES(OUT_OF_RANGE, hydra_reader_read(reader, size, out, 1));
    GIVES(OUT_OF_RANGE, hydra_reader_read(reader, UINT64_MAX, out, 2));
    GIVES(OK, hydra_reader_read(reader, 1000, out, 4000));
    EXPECT(size == sizeof raw && !memcmp(out, raw + 1000, 4000));
    hydra_reader_free(reader);

    GIVES(OK, hydra_reader_open(read_packed, &broken, packed_len, &reader));
    broken = -5;
    GIVES(READ_FAILED, hydra_reader_read(reader, 7, out, 10));
    broken = 0;
    GIVES(OK, hydra_reader_read(reader, 7, out, 10));
    EXPECT(!memcmp(out, raw + 7, 10));
    hydra_reader_free(reader);
    hydra_reader_free(NULL);
}

int main(void) {
    for (size_t index = 0; index < sizeof raw; index++) raw[index] = (char)('a' + index * index / 99 % 7);
    EXPECT(!strcmp(hydra_last_error(), ""));
    EXPECT(!strcmp(hydra_status_string(HYDRA_STATUS_OUT_OF_MEMORY), "out of memory"));
    EXPECT(!strcmp(hydra_status_string(-1), "unknown status") && !strcmp(hydra_status_string(99), "unknown status"));
    compressing();
    decompressing();
    reading();
    return failures != 0;
}
