// The functions of the decoder-only library, on the files of samples.c. Define FULL for the full library, which has them
// too. Outputs and scratch come straight from malloc and have no room to spare, so Valgrind sees any stray access.

#include "../check.h"

enum { MOST_CHUNKS = 16, MARK = 0x5A };

typedef struct {
    char *bytes;
    size_t len;
} Buffer;

static Buffer raw, native, stock, scratch, out;
static hydra_chunk chunks[MOST_CHUNKS];
static size_t count, len;
static hydra_error error;

static void renew(Buffer *buffer, size_t size) {
    free(buffer->bytes);
    buffer->bytes = (char *)malloc(buffer->len = size);
}

static void load(Buffer *buffer, const char *name) {
    FILE *file = fopen(name, "rb");
    if (!file || fseek(file, 0, SEEK_END)) exit(1);
    renew(buffer, (size_t)ftell(file));
    rewind(file);
    EXPECT(fread(buffer->bytes, 1, buffer->len, file) == buffer->len && fclose(file) == 0);
}

static hydra_status decode(Buffer packed, size_t capacity, size_t scratch_len) {
    return hydra_decode(packed.bytes, packed.len, out.bytes, capacity, &len, scratch.bytes, scratch_len, &error);
}

static hydra_status decode_chunk(Buffer packed, hydra_chunk chunk, size_t src_len, size_t capacity) {
    return hydra_decode_chunk(&chunk, packed.bytes + chunk.offset, src_len, out.bytes + chunk.raw_offset, capacity,
                              scratch.bytes, scratch.len, &error);
}

static void whole_streams(void) {
    uint64_t size;
    size_t needed;
    GIVES(OK, hydra_decompressed_size(native.bytes, native.len, &size));
    GIVES(OK, hydra_scratch_size(native.bytes, native.len, &needed, NULL));
    EXPECT(size == raw.len && needed > 0 && needed <= HYDRA_DEFAULT_SCRATCH_SIZE);
    for (size_t misalignment = 0; misalignment < 70; misalignment += 23) {
        renew(&out, misalignment + raw.len);
        renew(&scratch, misalignment + needed);
        char *dst = out.bytes + misalignment;
        GIVES(OK, hydra_decode(native.bytes, native.len, dst, raw.len, &len, scratch.bytes + misalignment, needed, NULL));
        EXPECT(len == raw.len && !memcmp(dst, raw.bytes, len));
    }

    memset(out.bytes, MARK, out.len);
    GIVES(OK, decode(native, out.len, scratch.len));
    for (size_t index = raw.len; index < out.len; index++) EXPECT(out.bytes[index] == MARK);
    GIVES(BUFFER_TOO_SMALL, decode(native, raw.len - 1, scratch.len));
    EXPECT(len == raw.len && error.needed == raw.len);
    GIVES(SCRATCH_TOO_SMALL, decode(native, raw.len, 0));
    EXPECT(len == 0 && error.needed > 0 && error.needed <= needed && strstr(error.message, "scratch"));
    GIVES(OK, decode(native, raw.len, error.needed));
}

// Backwards, so that a chunk that wrote beyond its end would spoil the next.
static void decode_by_chunk(Buffer packed) {
    renew(&out, raw.len);
    GIVES(OK, hydra_chunks(packed.bytes, packed.len, chunks, MOST_CHUNKS, &count, &error));
    for (size_t index = count; index-- > 0;) {
        renew(&scratch, HYDRA_DEFAULT_SCRATCH_SIZE);
        GIVES(OK, decode_chunk(packed, chunks[index], chunks[index].len, raw.len - (size_t)chunks[index].raw_offset));
    }
    EXPECT(!memcmp(out.bytes, raw.bytes, raw.len));
}

static void single_chunks(void) {
    GIVES(BUFFER_TOO_SMALL, hydra_chunks(native.bytes, native.len, NULL, 0, &count, &error));
    EXPECT(count == 8 && error.needed == 8);
    GIVES(BUFFER_TOO_SMALL, hydra_chunks(native.bytes, native.len, chunks, 7, &count, NULL));
    EXPECT(count == 8 && chunks[7].len == 0);
    decode_by_chunk(native);

    hydra_chunk chunk = chunks[1];
    GIVES(BUFFER_TOO_SMALL, decode_chunk(native, chunk, chunk.len, chunk.raw_len - 1));
    EXPECT(error.needed == chunk.raw_len);
    GIVES(TRUNCATED, decode_chunk(native, chunk, chunk.len - 1, chunk.raw_len));
    chunk.checksum++;
    GIVES(CORRUPT, decode_chunk(native, chunk, chunk.len, chunk.raw_len));
    chunk.raw_len = UINT32_MAX;
    GIVES(INVALID_ARGUMENT, decode_chunk(native, chunk, chunk.len, 100));
}

static void index_alone(void) {
    hydra_chunk listed[MOST_CHUNKS];
    hydra_status status = HYDRA_STATUS_TRUNCATED;
    error.needed = 0;
    for (int tries = 0; tries < 4 && status == HYDRA_STATUS_TRUNCATED; tries++) {
        size_t tail_len = error.needed;
        EXPECT(tail_len < 200);
        status = hydra_index(native.bytes, HYDRA_INDEX_HEAD_SIZE, native.bytes + native.len - tail_len, tail_len, 0,
                             native.len, listed, MOST_CHUNKS, &len, &error);
    }
    EXPECT(status == HYDRA_STATUS_OK && len == count && !memcmp(listed, chunks, count * sizeof *chunks));
}

static void damage(void) {
    GIVES(NOT_HYDRA, decode(raw, out.len, scratch.len));
    GIVES(TRUNCATED, hydra_chunks(native.bytes, native.len - 1, chunks, MOST_CHUNKS, &count, &error));
    EXPECT(count == 0 && error.needed == 0 && strstr(error.message, "truncated"));
    for (size_t index = 0; index < native.len; index += 1 + index / 3) {
        native.bytes[index] ^= 0x44;
        EXPECT(decode(native, out.len, scratch.len) != HYDRA_STATUS_OK);
        native.bytes[index] ^= 0x44;
    }
}

#ifdef FULL
static void with_contexts(void) {
    hydra_reader *reader;
    hydra_decompressor *decompressor;
    hydra_chunk listed[MOST_CHUNKS];
    GIVES(OK, hydra_reader_open_memory(stock.bytes, stock.len, &reader));
    GIVES(BUFFER_TOO_SMALL, hydra_reader_chunks(reader, NULL, 0, &len));
    GIVES(INVALID_ARGUMENT, hydra_reader_chunks(reader, (hydra_chunk *)stock.bytes, 1, &len));
    GIVES(OK, hydra_reader_chunks(reader, listed, len, &len));
    EXPECT(len == count && !memcmp(listed, chunks, count * sizeof *chunks));
    hydra_reader_free(reader);

    renew(&out, raw.len);
    GIVES(OK, hydra_decompressor_new(&decompressor));
    for (hydra_chunk *chunk = listed; chunk < listed + count; chunk++) {
        char *src = stock.bytes + chunk->offset, *dst = out.bytes + chunk->raw_offset;
        GIVES(INVALID_ARGUMENT, hydra_decompressor_decompress_chunk(decompressor, chunk, src, chunk->len, src, 1));
        GIVES(OK, hydra_decompressor_decompress_chunk(decompressor, chunk, src, chunk->len, dst, chunk->raw_len));
    }
    EXPECT(!memcmp(out.bytes, raw.bytes, raw.len));
    hydra_decompressor_free(decompressor);
}
#endif

static void stock_codecs(void) {
    size_t size;
    GIVES(OK, hydra_frame_size(stock.bytes, stock.len - 9, &size, NULL));
    Buffer first = {stock.bytes, size};
    GIVES(OK, decode(first, out.len, scratch.len));
    EXPECT(len == 100000);
    uint64_t start;
    GIVES(OK, hydra_frame_start(stock.bytes + stock.len - HYDRA_INDEX_HEAD_SIZE, HYDRA_INDEX_HEAD_SIZE, stock.len, &start, NULL));
    GIVES(OK, hydra_index(stock.bytes + start, HYDRA_INDEX_HEAD_SIZE, stock.bytes, stock.len, start, stock.len, chunks, MOST_CHUNKS, &count, NULL));
    EXPECT(start == size && count == 5 && chunks[0].offset == start + 5 && chunks[0].raw_offset == 0);
    GIVES(TRUNCATED, hydra_frame_size(stock.bytes, size - 1, &size, NULL));
#ifdef FULL
    decode_by_chunk(stock);
    with_contexts();
    GIVES(OK, hydra_scratch_size(stock.bytes, stock.len, &size, NULL));
    renew(&scratch, size);
    renew(&out, raw.len);
    GIVES(OK, decode(stock, out.len, scratch.len));
    EXPECT(len == raw.len && !memcmp(out.bytes, raw.bytes, len));
    GIVES(BUFFER_TOO_SMALL, decode(stock, out.len - 1, scratch.len));
    EXPECT(len == raw.len && !strcmp(error.message, hydra_last_error()));
#else
    GIVES(UNSUPPORTED, decode(stock, out.len, scratch.len));
    EXPECT(strstr(error.message, "zstd"));
    GIVES(UNSUPPORTED, hydra_scratch_size(stock.bytes, stock.len, &size, NULL));
#endif
}

static void misuse(void) {
    char *src = native.bytes, *dst = out.bytes, *spare = scratch.bytes;
    size_t size = native.len;
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, NULL, spare, scratch.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, &len, NULL, scratch.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decode_chunk(NULL, src, size, dst, out.len, spare, scratch.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_chunks(src, size, NULL, 1, &count, NULL));
    GIVES(INVALID_ARGUMENT, hydra_chunks(src, size, chunks, SIZE_MAX, &count, NULL));
    GIVES(INVALID_ARGUMENT, hydra_chunks(src, size, chunks, 1, NULL, NULL));
    GIVES(INVALID_ARGUMENT, hydra_scratch_size(NULL, size, &len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_frame_size(src, size, NULL, NULL));

    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, &len, dst + out.len - 1, 1, &error));
    EXPECT(strstr(error.message, "overlap"));
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, &len, src, size, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, (size_t *)spare, spare, scratch.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, &len, spare, scratch.len, (hydra_error *)src));
    GIVES(INVALID_ARGUMENT, hydra_decode(src, size, dst, out.len, &error.needed, spare, scratch.len, &error));
    GIVES(INVALID_ARGUMENT, hydra_decode_chunk(chunks, src, size, chunks, sizeof chunks, spare, scratch.len, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decode_chunk(chunks, src, size, dst, out.len, src, size, NULL));
    GIVES(INVALID_ARGUMENT, hydra_chunks(src, size, (hydra_chunk *)src, 1, &count, NULL));
    GIVES(INVALID_ARGUMENT, hydra_index(src, size, src, size, 0, size, chunks, 1, (size_t *)src, NULL));
    GIVES(INVALID_ARGUMENT, hydra_scratch_size(src, size, (size_t *)src, NULL));
    GIVES(OK, decode(native, out.len, scratch.len));
}

static void version(void) {
    char text[40];
    snprintf(text, sizeof text, "%d.%d.%d", HYDRA_VERSION_NUMBER / 10000, HYDRA_VERSION_MINOR, HYDRA_VERSION_PATCH);
    EXPECT(!strcmp(text, HYDRA_VERSION_STRING) && !strcmp(text, hydra_version()));
    EXPECT(!strcmp(hydra_status_string(HYDRA_STATUS_SCRATCH_TOO_SMALL), "the scratch memory is too small"));
}

static void with_base(const char *name, size_t raw_len) {
    Buffer packed = {NULL, 0};
    hydra_base_view base, other;
    load(&packed, name);
    GIVES(OK, hydra_view_base(raw.bytes, raw.len, &base, &error));
    GIVES(OK, hydra_view_base(raw.bytes, raw.len - 1, &other, &error));
    GIVES(INVALID_ARGUMENT, hydra_view_base(NULL, 1, &other, &error));
    GIVES(OK, hydra_scratch_size(packed.bytes, packed.len, &len, NULL));
    renew(&scratch, len);
    renew(&out, raw_len);
#define DECODE(base, dst) hydra_decode_with_base(base, packed.bytes, packed.len, dst, raw_len, &len, scratch.bytes, scratch.len, &error)
    GIVES(OK, DECODE(&base, out.bytes));
    EXPECT(packed.len < 100 && len == raw_len && !memcmp(out.bytes, raw.bytes + 1000, len));
    GIVES(NEEDS_BASE, DECODE(NULL, out.bytes));
    EXPECT(strstr(error.message, "missing base"));
    GIVES(NEEDS_BASE, DECODE(&other, out.bytes));
    EXPECT(strstr(error.message, "wrong base"));
    GIVES(INVALID_ARGUMENT, DECODE(&base, raw.bytes));

    renew(&out, raw_len);
    GIVES(OK, hydra_chunks(packed.bytes, packed.len, chunks, MOST_CHUNKS, &count, &error));
    GIVES(NEEDS_BASE, decode_chunk(packed, chunks[0], chunks[0].len, raw_len));
    GIVES(OK, hydra_decode_chunk_with_base(&base, chunks, packed.bytes + chunks[0].offset, chunks[0].len, out.bytes, raw_len,
                                           scratch.bytes, scratch.len, &error));
    EXPECT(!memcmp(out.bytes, raw.bytes + 1000, raw_len));
    free(packed.bytes);
}

int main(void) {
    load(&raw, "sample");
    load(&native, "native.hyd");
    load(&stock, "stock.hyd");
    whole_streams();
    single_chunks();
    index_alone();
    damage();
    stock_codecs();
    misuse();
    version();
    with_base("dictionary.hyd", 2000);
    with_base("patch.hyd", 200000);
    return failures != 0;
}
