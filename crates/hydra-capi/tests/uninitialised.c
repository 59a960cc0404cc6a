// Output buffers come straight from malloc, so Valgrind sees any use of a byte that the library has not written. A
// second round fills them first, and shows that no byte after the result is touched.

#include "check.h"

enum { RAW_LEN = 100000, CHUNK_SIZE = 32 << 10, SPARE = 300, MARK = 0x5A };

static char raw[RAW_LEN];
static int marked;

static char *fresh(size_t len) {
    char *buffer = (char *)malloc(len + SPARE);
    return marked ? (char *)memset(buffer, MARK, len + SPARE) : buffer;
}

static void expect_and_free(char *buffer, const char *expected, size_t len) {
    EXPECT(!memcmp(buffer, expected, len));
    for (size_t index = len; marked && index < len + SPARE; index++) EXPECT(buffer[index] == MARK);
    free(buffer);
}

typedef struct {
    const char *bytes;
    size_t len;
} Unread;

static ptrdiff_t take(void *user, void *dst, size_t capacity) {
    Unread *unread = (Unread *)user;
    size_t len = unread->len < capacity ? unread->len : capacity;
    memcpy(dst, unread->bytes, len);
    unread->bytes += len, unread->len -= len;
    return (ptrdiff_t)len;
}

static void with_codecs(const char *codecs) {
    static char packed[2 * RAW_LEN];
    size_t packed_len, len;
    char *out;
    hydra_compressor *compressor;
    GIVES(OK, hydra_compressor_new(0, 3, 1, CHUNK_SIZE, codecs, &compressor));
    GIVES(OK, hydra_compressor_compress(compressor, raw, RAW_LEN, packed, sizeof packed, &packed_len));
    GIVES(OK, hydra_compressor_compress(compressor, raw, RAW_LEN, out = fresh(packed_len), packed_len + SPARE, &len));
    expect_and_free(out, packed, packed_len);
    hydra_compressor_free(compressor);

    GIVES(OK, hydra_decompress(packed, packed_len, out = fresh(RAW_LEN), RAW_LEN + SPARE, &len));
    expect_and_free(out, raw, RAW_LEN);
    GIVES(OK, hydra_decompress_parallel(packed, packed_len, out = fresh(RAW_LEN), RAW_LEN + SPARE, &len, 2));
    expect_and_free(out, raw, RAW_LEN);

    hydra_decoder *decoder;
    Unread unread = {packed, packed_len};
    GIVES(OK, hydra_decoder_new(take, &unread, 1, 0, &decoder));
    GIVES(OK, hydra_decoder_read(decoder, out = fresh(CHUNK_SIZE), CHUNK_SIZE + SPARE, &len));
    expect_and_free(out, raw, CHUNK_SIZE);
    hydra_decoder_free(decoder);

    hydra_decompressor *decompressor;
    GIVES(OK, hydra_decompressor_new(&decompressor));
    GIVES(OK, hydra_decompressor_decompress(decompressor, packed, packed_len, out = fresh(RAW_LEN), RAW_LEN + SPARE, &len));
    expect_and_free(out, raw, RAW_LEN);
    hydra_decompressor_free(decompressor);

    hydra_reader *reader;
    GIVES(OK, hydra_reader_open_memory(packed, packed_len, &reader));
    GIVES(OK, hydra_reader_read(reader, 100, out = fresh(70000), 70000));
    expect_and_free(out, raw + 100, 70000);
    hydra_reader_free(reader);
}

int main(void) {
    const char *codecs[] = {"none", "native", "lz4", "zstd", "deflate", "brotli"};
    fill_sample(raw, RAW_LEN);
    for (marked = 0; marked < 2; marked++)
        for (size_t index = 0; index < sizeof codecs / sizeof *codecs; index++) with_codecs(codecs[index]);
    return failures != 0;
}
