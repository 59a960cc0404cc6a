// Making, reading, merging and unpacking packs. It leaves `assets.hyd` and `unpacked` for the decoder-only example.

#include "check.h"

enum { LARGE = 300000, SMALL = 3000, FILES = 200, SHARDS = 3 };

typedef struct {
    char bytes[1 << 20];
    size_t len;
} Buffer;

static char raw[LARGE], out[LARGE], scratch[HYDRA_DEFAULT_SCRATCH_SIZE], work[HYDRA_PACK_PAGE_SIZE];
static Buffer whole, other, parts[SHARDS];
static hydra_options *options;

static ptrdiff_t append(void *user, const void *src, size_t len) {
    Buffer *buffer = (Buffer *)user;
    if (len > sizeof buffer->bytes - buffer->len) return HYDRA_WOULD_BLOCK;
    memcpy(buffer->bytes + buffer->len, src, len);
    buffer->len += len;
    return (ptrdiff_t)len;
}

static hydra_input input_of(const Buffer *buffer) {
    hydra_input input = {buffer->bytes, buffer->len, NULL, NULL};
    return input;
}

static hydra_pack_builder *new_builder(void) {
    hydra_pack_builder *builder;
    GIVES(OK, hydra_pack_builder_new(options, 16384, &builder));
    return builder;
}

// `maps/N` is SMALL bytes from 100 times N, and the last ten repeat the first.
static int add(void *builders, size_t shard, const char *name) {
    hydra_pack_builder *builder = ((hydra_pack_builder **)builders)[shard];
    if (!strcmp(name, "run")) return hydra_pack_builder_add(builder, name, HYDRA_PACK_EXECUTABLE, raw, LARGE);
    if (!strcmp(name, "saves")) return hydra_pack_builder_add(builder, name, HYDRA_PACK_FOLDER, NULL, 0);
    return hydra_pack_builder_add(builder, name, HYDRA_PACK_FILE, raw + 100 * (atoi(name + 5) % (FILES - 10)), SMALL);
}

static void write_to(hydra_pack_builder *builder, Buffer *buffer) {
    hydra_info info;
    buffer->len = 0;
    GIVES(OK, hydra_pack_builder_write(builder, append, buffer, &info));
    EXPECT(info.compressed_bytes == buffer->len);
}

static int is_whole(const Buffer *buffer) {
    return buffer->len == whole.len && !memcmp(buffer->bytes, whole.bytes, whole.len);
}

static void building(void) {
    hydra_pack_builder *builder = new_builder(), *shards[SHARDS];
    hydra_input inputs[SHARDS];
    char name[32];
    for (int index = 0; index < FILES; index++) EXPECT(sprintf(name, "maps/%d", index) && !add(&builder, 0, name));
    EXPECT(!add(&builder, 0, "run") && !add(&builder, 0, "saves"));
    GIVES(BAD_ENTRY, hydra_pack_builder_add(builder, "../a", HYDRA_PACK_FILE, raw, 1));
    GIVES(INVALID_ARGUMENT, hydra_pack_builder_add(builder, "\xff", HYDRA_PACK_FILE, raw, 1));
    GIVES(INVALID_ARGUMENT, hydra_pack_builder_add(builder, "a", HYDRA_PACK_FOLDER, raw, 1));
    GIVES(READ_FAILED, hydra_pack_builder_add_path(builder, "a", "no such file"));
    write_to(builder, &whole);

    for (int shard = 0; shard < SHARDS; shard++) shards[shard] = new_builder();
    GIVES(OK, hydra_pack_builder_shards(builder, SHARDS, add, shards));
    for (int shard = 0; shard < SHARDS; shard++) {
        write_to(shards[shard], &parts[shard]);
        inputs[shard] = input_of(&parts[shard]);
        hydra_pack_builder_free(shards[shard]);
    }
    GIVES(OK, hydra_pack_merge(inputs, SHARDS, append, &other));
    EXPECT(is_whole(&other) && parts[0].len < whole.len);

    GIVES(OK, hydra_pack_builder_reuse(builder, &inputs[0]));
    write_to(builder, &other);
    EXPECT(is_whole(&other));
    uint32_t sstb = 0;
    other.len = 0;
    GIVES(OK, hydra_pack_builder_write_to_target(builder, HYDRA_TARGET_SIZE, 2 * whole.len, append, &other, &sstb, NULL));
    EXPECT(sstb > HYDRA_DEFAULT_SSTB && other.len > whole.len && other.len <= 2 * whole.len);
    other.len = sizeof other.bytes;
    GIVES(WRITE_FAILED, hydra_pack_builder_write(builder, append, &other, NULL));
    hydra_pack_builder_free(builder);
}

static int count(void *user, const char *name, const hydra_pack_entry *entry) {
    *(int *)user += entry->size == SMALL;
    return !strcmp(name, "run");
}

static void reading(void) {
    hydra_input input = input_of(&whole);
    hydra_pack *pack;
    hydra_pack_entry entry;
    hydra_info info;
    size_t len;
    int counted = 0;
    GIVES(OK, hydra_pack_open(&input, &pack));
    GIVES(OK, hydra_pack_read(pack, "maps/195", out, SMALL, &len));
    EXPECT(len == SMALL && !memcmp(out, raw + 500, len));
    GIVES(BUFFER_TOO_SMALL, hydra_pack_read(pack, "run", NULL, 0, &len));
    GIVES(OK, hydra_pack_read(pack, "run", out, len, &len));
    EXPECT(len == LARGE && !memcmp(out, raw, len));
    GIVES(NOT_FOUND, hydra_pack_read(pack, "saves", out, LARGE, &len));
    GIVES(INVALID_ARGUMENT, hydra_pack_read(pack, "run", whole.bytes + 9, LARGE, &len));
    GIVES(NOT_FOUND, hydra_pack_stat(pack, "maps", &entry));
    GIVES(OK, hydra_pack_stat(pack, "run", &entry));
    EXPECT(entry.kind == HYDRA_PACK_EXECUTABLE && entry.size == LARGE);
    GIVES(OK, hydra_pack_list(pack, "maps", count, &counted));
    GIVES(CANCELLED, hydra_pack_list(pack, "", count, &counted));
    EXPECT(counted == 2 * FILES);
    GIVES(OK, hydra_pack_verify(pack, 2, &info));
    EXPECT(info.raw_bytes == LARGE + (FILES - 10) * SMALL);
    GIVES(NOT_HYDRA, hydra_decompress(whole.bytes, whole.len, out, LARGE, &len));

    GIVES(OUT_OF_RANGE, hydra_pack_unpack(pack, "", "unpacked", 1, LARGE, 0));
    GIVES(OK, hydra_pack_unpack(pack, "", "unpacked", 1, 0, 0));
    GIVES(WRITE_FAILED, hydra_pack_unpack(pack, "run", "unpacked", 0, 0, 0));
    hydra_pack_free(pack);
#ifndef _WIN32
    hydra_pack_builder *builder = new_builder();
    GIVES(OK, hydra_pack_builder_add_tree(builder, "unpacked"));
    write_to(builder, &other);
    EXPECT(is_whole(&other));
    hydra_pack_builder_free(builder);
#endif
}

static void without_a_context(void) {
    hydra_pack_page page;
    hydra_pack_entry entry;
    hydra_error error;
    const char *end = whole.bytes + whole.len;
    GIVES(TRUNCATED, hydra_pack_locate(whole.bytes, 32, end - 64, 64, whole.len, "run", 3, &page, &error));
    size_t tail = error.needed;
    GIVES(NOT_FOUND, hydra_pack_locate(whole.bytes, 32, end - tail, tail, whole.len, "a", 1, &page, &error));
    GIVES(OK, hydra_pack_locate(whole.bytes, 32, end - tail, tail, whole.len, "run", 3, &page, &error));
#define FIND(name_len, work_len) \
    hydra_pack_find(&page, whole.bytes + page.offset, page.len, "run", name_len, &entry, work, work_len, scratch, sizeof scratch, &error)
#define DECODE(src_len, capacity) \
    hydra_pack_decode(&entry, whole.bytes + offset, src_len, out, capacity, scratch, sizeof scratch, &error)
    GIVES(NOT_FOUND, FIND(2, sizeof work));
    GIVES(BUFFER_TOO_SMALL, FIND(3, 1));
    GIVES(OK, FIND(3, error.needed));
    uint64_t offset = entry.offset;
    memset(out, 0, LARGE);
    GIVES(OK, DECODE(entry.len, LARGE));
    EXPECT(entry.start == 0 && !memcmp(out, raw, LARGE));
    GIVES(BUFFER_TOO_SMALL, DECODE(entry.len, LARGE - 1));
    GIVES(TRUNCATED, DECODE(entry.len - 1, LARGE));
    entry.checksum++;
    GIVES(CORRUPT, DECODE(entry.len, LARGE));
    entry.offset = page.offset = UINT64_MAX;
    GIVES(INVALID_ARGUMENT, DECODE(entry.len, LARGE));
    GIVES(INVALID_ARGUMENT, hydra_pack_find(&page, end, 0, "", 0, &entry, NULL, 0, NULL, 0, NULL));
}

int main(void) {
    fill_sample(raw, LARGE);
    GIVES(OK, hydra_options_new(&options));
    GIVES(OK, hydra_options_set_chunk_size(options, 100000));
    GIVES(OK, hydra_options_set_codecs(options, "native"));
    building();
    reading();
    without_a_context();
    hydra_options_free(options);
    FILE *file = fopen("assets.hyd", "wb");
    EXPECT(file && fwrite(whole.bytes, 1, whole.len, file) == whole.len && !fclose(file));
    return failures != 0;
}
