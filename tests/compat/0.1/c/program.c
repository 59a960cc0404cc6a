// A program written against hydra.h of release 0.1, in what C99 and C++11 share. Frozen: see tests/compat/README.md.
//
// Usage: PROGRAM FIXTURES. With DECODER_ONLY defined, it needs only the library without its features.

#include <hydra.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int failures;

#define EXPECT(condition) ((condition) ? (void)0 : (void)(failures++, printf("line %d: %s\n", __LINE__, #condition)))
#define GIVES(status, call) EXPECT((call) == HYDRA_STATUS_##status)
#define HAS_TYPE(result, function, parameters)         \
    do {                                               \
        result(*volatile typed) parameters = function; \
        EXPECT(typed != NULL);                         \
    } while (0)

enum { ROOM = 40000, UNTOUCHED = 0x5a };

typedef struct {
    unsigned char bytes[ROOM];
    size_t len;
} buffer;

static const char *fixtures;
static buffer raw, packed, out;

static void load(const char *name, buffer *into) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.hyd", fixtures, name);
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(2);
    }
    into->len = fread(into->bytes, 1, ROOM, file);
    fclose(file);
}

static int same(const buffer *one, const buffer *other) {
    return one->len == other->len && !memcmp(one->bytes, other->bytes, one->len);
}

// Compiled programs hold these numbers, and a function's exact type.
static void declarations(void) {
    const hydra_status statuses[] = {
        HYDRA_STATUS_OK,           HYDRA_STATUS_INVALID_ARGUMENT, HYDRA_STATUS_BUFFER_TOO_SMALL, HYDRA_STATUS_NOT_HYDRA,
        HYDRA_STATUS_TRUNCATED,    HYDRA_STATUS_CORRUPT,          HYDRA_STATUS_UNSUPPORTED,      HYDRA_STATUS_READ_FAILED,
        HYDRA_STATUS_OUT_OF_RANGE, HYDRA_STATUS_OUT_OF_MEMORY,    HYDRA_STATUS_INTERNAL,
    };
    for (int number = 0; number <= 10; number++) {
        EXPECT((int)statuses[number] == number);
        EXPECT(*hydra_status_string(number) && strcmp(hydra_status_string(number), hydra_status_string(-1)));
    }
    EXPECT(sizeof(enum hydra_status) == sizeof(int) && HYDRA_DEFAULT_SSTB == 256 && HYDRA_DEFAULT_LEVEL == 4);

    HAS_TYPE(const char *, hydra_version, (void));
    HAS_TYPE(const char *, hydra_status_string, (int));
    HAS_TYPE(const char *, hydra_last_error, (void));
    HAS_TYPE(hydra_status, hydra_decompressed_size, (const void *, size_t, uint64_t *));
    HAS_TYPE(hydra_status, hydra_decompress, (const void *, size_t, void *, size_t, size_t *));
    HAS_TYPE(hydra_status, hydra_decompressor_new, (struct hydra_decompressor **));
    HAS_TYPE(hydra_status, hydra_decompressor_decompress,
             (hydra_decompressor *, const void *, size_t, void *, size_t, size_t *));
    HAS_TYPE(void, hydra_decompressor_free, (hydra_decompressor *));
    HAS_TYPE(hydra_status, hydra_reader_open, (hydra_read_fn, void *, uint64_t, struct hydra_reader **));
    HAS_TYPE(hydra_status, hydra_reader_open_memory, (const void *, size_t, hydra_reader **));
    HAS_TYPE(hydra_status, hydra_reader_size, (const hydra_reader *, uint64_t *));
    HAS_TYPE(hydra_status, hydra_reader_read, (hydra_reader *, uint64_t, void *, size_t));
    HAS_TYPE(void, hydra_reader_free, (hydra_reader *));
#ifndef DECODER_ONLY
    HAS_TYPE(size_t, hydra_compress_bound, (size_t));
    HAS_TYPE(hydra_status, hydra_compress, (const void *, size_t, void *, size_t, size_t *, uint32_t, int));
    HAS_TYPE(hydra_status, hydra_compressor_new,
             (uint32_t, int, size_t, size_t, const char *, struct hydra_compressor **));
    HAS_TYPE(hydra_status, hydra_compressor_compress,
             (hydra_compressor *, const void *, size_t, void *, size_t, size_t *));
    HAS_TYPE(void, hydra_compressor_free, (hydra_compressor *));
#endif

    unsigned major, minor, patch;
    EXPECT(sscanf(hydra_version(), "%u.%u.%u", &major, &minor, &patch) == 3 && (major > 0 || minor > 0));
}

// `user` points to what the call returns.
static int fetch(void *user, uint64_t offset, void *dst, size_t len) {
    int inside = offset <= packed.len && len <= packed.len - offset;
    EXPECT(inside);
    if (inside) memcpy(dst, packed.bytes + offset, len);
    return user ? *(int *)user : 0;
}

static void reads_ranges(hydra_reader *reader) {
    uint64_t size = 1;
    size_t third = raw.len / 3;
    GIVES(OK, hydra_reader_size(reader, &size));
    EXPECT(size == raw.len);
    const size_t ranges[][2] = {{raw.len - third, third}, {0, raw.len}, {third, third}, {raw.len, 0}};
    for (size_t index = 0; index < 4; index++) {
        size_t offset = ranges[index][0], len = ranges[index][1];
        memset(out.bytes, UNTOUCHED, ROOM);
        GIVES(OK, hydra_reader_read(reader, offset, out.bytes, len));
        EXPECT(!memcmp(out.bytes, raw.bytes + offset, len) && out.bytes[len] == UNTOUCHED);
    }
    GIVES(OK, hydra_reader_read(reader, 0, NULL, 0));
    GIVES(OUT_OF_RANGE, hydra_reader_read(reader, size, out.bytes, 1));
    GIVES(OUT_OF_RANGE, hydra_reader_read(reader, UINT64_MAX, out.bytes, 2));
    hydra_reader_free(reader);
}

// Checks that `packed` holds `raw`, by every call that can tell.
static void decodes_every_way(void) {
    uint64_t size = 1;
    GIVES(OK, hydra_decompressed_size(packed.bytes, packed.len, &size));
    EXPECT(size == raw.len);

    memset(out.bytes, UNTOUCHED, ROOM);
    GIVES(OK, hydra_decompress(packed.bytes, packed.len, out.bytes, raw.len, &out.len));
    EXPECT(same(&out, &raw) && out.bytes[raw.len] == UNTOUCHED);

    hydra_decompressor *decompressor = NULL;
    GIVES(OK, hydra_decompressor_new(&decompressor));
    if (raw.len > 0) {
        memset(out.bytes, UNTOUCHED, ROOM);
        GIVES(BUFFER_TOO_SMALL,
              hydra_decompressor_decompress(decompressor, packed.bytes, packed.len, out.bytes, raw.len - 1, &out.len));
        EXPECT(out.len == raw.len && out.bytes[raw.len - 1] == UNTOUCHED);
        GIVES(BUFFER_TOO_SMALL, hydra_decompress(packed.bytes, packed.len, NULL, 0, &out.len));
        EXPECT(out.len == raw.len);
    }
    GIVES(OK, hydra_decompressor_decompress(decompressor, packed.bytes, packed.len, out.bytes, ROOM, &out.len));
    EXPECT(same(&out, &raw));
    hydra_decompressor_free(decompressor);

    hydra_reader *reader = NULL;
    GIVES(OK, hydra_reader_open_memory(packed.bytes, packed.len, &reader));
    reads_ranges(reader);
    GIVES(OK, hydra_reader_open(fetch, NULL, packed.len, &reader));
    reads_ranges(reader);
}

static void released_files(void) {
    raw.len = 0;
    load("valid/frame-empty", &packed);
    decodes_every_way();
    memcpy(raw.bytes, "aaaaahi", raw.len = 7);
    load("valid/frame-example", &packed);
    decodes_every_way();

    // These all hold the same 2000 bytes.
    const char *names[] = {"valid/encoded-raw",  "valid/encoded-splitlz", "valid/encoded-lz4",
                           "valid/encoded-zstd", "valid/encoded-deflate", "valid/encoded-brotli"};
    load(names[0], &packed);
    GIVES(OK, hydra_decompress(packed.bytes, packed.len, raw.bytes, ROOM, &raw.len));
    EXPECT(raw.len == 2000);
    for (size_t index = 0; index < 6; index++) {
        load(names[index], &packed);
#ifdef DECODER_ONLY
        hydra_status status = hydra_decompress(packed.bytes, packed.len, out.bytes, ROOM, &out.len);
        if (index >= 2 && status == HYDRA_STATUS_UNSUPPORTED) continue;
#endif
        decodes_every_way();
    }

    load("valid/frame-indexed-130-chunks", &packed);
    GIVES(OK, hydra_decompress(packed.bytes, packed.len, raw.bytes, ROOM, &raw.len));
    EXPECT(raw.len == 130);
    decodes_every_way();
}

static hydra_status status_of(const char *name) {
    load(name, &packed);
    return hydra_decompress(packed.bytes, packed.len, out.bytes, ROOM, &out.len);
}

static void bad_streams(void) {
    hydra_reader *reader = NULL;
    uint64_t size;
    GIVES(TRUNCATED, status_of("invalid/stream-cut"));
    EXPECT(*hydra_last_error());
    GIVES(NOT_HYDRA, status_of("invalid/stream-junk"));
    GIVES(CORRUPT, status_of("invalid/chunk-checksum"));
    GIVES(CORRUPT, status_of("invalid/chunk-too-long"));
    GIVES(UNSUPPORTED, status_of("invalid/frame-version"));
    GIVES(UNSUPPORTED, status_of("invalid/block-codec"));
    GIVES(NOT_HYDRA, status_of("invalid/stream-magic"));
    GIVES(NOT_HYDRA, hydra_decompressed_size(packed.bytes, packed.len, &size));
    GIVES(NOT_HYDRA, hydra_reader_open_memory(packed.bytes, packed.len, &reader));

    int result = -5;
    load("valid/frame-example", &packed);
    GIVES(READ_FAILED, hydra_reader_open(fetch, &result, packed.len, &reader));
    result = 0;
    load("valid/frame-indexed", &packed);
    GIVES(OK, hydra_reader_open(fetch, &result, packed.len, &reader));
    result = 1;
    // A reader may have fetched so short a stream whole.
    hydra_status status = hydra_reader_read(reader, 0, out.bytes, 5);
    EXPECT(status == HYDRA_STATUS_READ_FAILED || status == HYDRA_STATUS_OK);
    result = 0;
    GIVES(OK, hydra_reader_read(reader, 0, out.bytes, 5));
    hydra_reader_free(reader);
}

static void bad_arguments(void) {
    hydra_reader *reader = NULL;
    uint64_t size;
    load("valid/frame-example", &packed);
    GIVES(INVALID_ARGUMENT, hydra_decompressed_size(NULL, 9, &size));
    GIVES(INVALID_ARGUMENT, hydra_decompressed_size(packed.bytes, packed.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decompress(packed.bytes, packed.len, NULL, 7, &out.len));
    GIVES(INVALID_ARGUMENT, hydra_decompress(packed.bytes, packed.len, out.bytes, 7, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decompress(packed.bytes, packed.len, packed.bytes + 1, 7, &out.len));
    GIVES(INVALID_ARGUMENT, hydra_decompressor_new(NULL));
    GIVES(INVALID_ARGUMENT, hydra_decompressor_decompress(NULL, packed.bytes, packed.len, out.bytes, 7, &out.len));
    GIVES(INVALID_ARGUMENT, hydra_reader_open(NULL, NULL, packed.len, &reader));
    GIVES(INVALID_ARGUMENT, hydra_reader_open_memory(NULL, 9, &reader));
    GIVES(INVALID_ARGUMENT, hydra_reader_size(NULL, &size));
    GIVES(INVALID_ARGUMENT, hydra_reader_read(NULL, 0, out.bytes, 1));
    hydra_decompressor_free(NULL);
    hydra_reader_free(NULL);
}

#ifndef DECODER_ONLY
// Words in a random order, which any compressor shrinks.
static void make_text(size_t len) {
    const char *words[] = {"mesh ", "texture ", "the ", "level ", "loads ", "a ", "sound.\n", "of "};
    uint32_t state = 1;
    for (raw.len = 0; raw.len < len;) {
        state = state * 1664525u + 1013904223u;
        for (const char *at = words[state >> 29]; *at && raw.len < len; at++) raw.bytes[raw.len++] = (unsigned char)*at;
    }
}

static void compressing_once(void) {
    make_text(2000);
    size_t bound = hydra_compress_bound(raw.len);
    EXPECT(raw.len < bound && bound <= ROOM);
    for (int level = 1; level <= 9; level++) {
        GIVES(OK, hydra_compress(raw.bytes, raw.len, packed.bytes, bound, &packed.len, 0, level));
        EXPECT(packed.len < raw.len / 2);
        decodes_every_way();
    }
    GIVES(OK, hydra_compress(raw.bytes, raw.len, packed.bytes, bound, &packed.len, UINT32_MAX, HYDRA_DEFAULT_LEVEL));
    decodes_every_way();

    size_t needed = 0;
    memset(packed.bytes, UNTOUCHED, ROOM);
    GIVES(BUFFER_TOO_SMALL, hydra_compress(raw.bytes, raw.len, packed.bytes, 10, &needed, HYDRA_DEFAULT_SSTB, 4));
    EXPECT(needed > 10 && needed <= bound && packed.bytes[10] == UNTOUCHED);
    GIVES(OK, hydra_compress(raw.bytes, raw.len, packed.bytes, needed, &packed.len, HYDRA_DEFAULT_SSTB, 4));
    decodes_every_way();

    raw.len = 0;
    GIVES(OK, hydra_compress(NULL, 0, packed.bytes, hydra_compress_bound(0), &packed.len, HYDRA_DEFAULT_SSTB, 4));
    decodes_every_way();
}

static void compress_with(size_t threads, size_t chunk_size, const char *codecs, buffer *into) {
    hydra_compressor *compressor = NULL;
    size_t bound = hydra_compress_bound(raw.len);
    GIVES(OK, hydra_compressor_new(HYDRA_DEFAULT_SSTB, HYDRA_DEFAULT_LEVEL, threads, chunk_size, codecs, &compressor));
    GIVES(BUFFER_TOO_SMALL, hydra_compressor_compress(compressor, raw.bytes, raw.len, into->bytes, 10, &into->len));
    GIVES(OK, hydra_compressor_compress(compressor, raw.bytes, raw.len, into->bytes, bound, &into->len));
    hydra_compressor_free(compressor);
}

static void compressing_with_a_context(void) {
    const char *lists[] = {NULL, "all", "native", "none", "raw,run,splitlz", "lz4,zstd", "deflate", "brotli"};
    make_text(5000);
    for (size_t index = 0; index < 8; index++) {
        compress_with(1, 0, lists[index], &packed);
        decodes_every_way();
    }
    compress_with(1, 64 << 20, NULL, &packed);
    decodes_every_way();
    compress_with(0, 1024, NULL, &packed);
    decodes_every_way();
    compress_with(3, 1024, NULL, &out);
    EXPECT(same(&out, &packed));
    // The bound holds for the least chunk size, with nothing saved.
    compress_with(1, 1024, "none", &packed);
    decodes_every_way();

    hydra_compressor *compressor = NULL;
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, 0, "no-such-codec", &compressor));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, SIZE_MAX, NULL, &compressor));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 1028, 1, 0, NULL, &compressor));
    GIVES(INVALID_ARGUMENT, hydra_compressor_new(0, 4, 1, 0, NULL, NULL));
    GIVES(INVALID_ARGUMENT, hydra_compressor_compress(NULL, raw.bytes, 1, out.bytes, 100, &out.len));
    GIVES(INVALID_ARGUMENT, hydra_compress(NULL, 1, out.bytes, 100, &out.len, 0, 4));
    GIVES(INVALID_ARGUMENT, hydra_compress(raw.bytes, 100, raw.bytes + 50, 200, &out.len, 0, 4));
    hydra_compressor_free(NULL);
}
#endif

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    fixtures = argv[1];
    EXPECT(!strcmp(hydra_last_error(), ""));
    declarations();
    released_files();
    bad_streams();
    bad_arguments();
#ifndef DECODER_ONLY
    compressing_once();
    compressing_with_a_context();
#endif
    return failures != 0;
}
