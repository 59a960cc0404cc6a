// Writes one file of a pack to standard output, with the decoder-only library. It reads only what it needs.
//
//     load_asset PACK NAME

#include "hydra.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_TAIL = 4096, LARGEST_GROUP = 1 << 30 };

static char scratch[HYDRA_DEFAULT_SCRATCH_SIZE], work[HYDRA_PACK_PAGE_SIZE];
static hydra_error error;
static FILE *pack;

static void require(int holds, const char *message) {
    if (holds) return;
    fprintf(stderr, "load_asset: %s\n", message);
    exit(1);
}

// An engine would queue a read here, or ask a server for a range.
static char *fetch(uint64_t offset, uint64_t len) {
    char *bytes = (char *)malloc(len + 1);
    require(bytes && !fseek(pack, (long)offset, SEEK_SET) && fread(bytes, 1, len, pack) == len, "cannot read the pack");
    return bytes;
}

int main(int argc, char **argv) {
    require(argc == 3, "usage: load_asset PACK NAME");
    require((pack = fopen(argv[1], "rb")) && !fseek(pack, 0, SEEK_END), "cannot open the pack");
    const char *name = argv[2];
    size_t len = (size_t)ftell(pack), head_len = len < HYDRA_INDEX_HEAD_SIZE ? len : HYDRA_INDEX_HEAD_SIZE;

    hydra_pack_page page;
    hydra_status status;
    char *head = fetch(0, head_len);
    error.needed = len < FIRST_TAIL ? len : (size_t)FIRST_TAIL;
    do {
        char *tail = fetch(len - error.needed, error.needed);
        status = hydra_pack_locate(head, head_len, tail, error.needed, len, name, strlen(name), &page, &error);
        free(tail);
    } while (status == HYDRA_STATUS_TRUNCATED && error.needed);
    require(status == HYDRA_STATUS_OK, error.message);

    hydra_pack_entry entry;
    char *stored_page = fetch(page.offset, page.len);
    status = hydra_pack_find(&page, stored_page, page.len, name, strlen(name), &entry, work, sizeof work, scratch,
                             sizeof scratch, &error);
    require(status == HYDRA_STATUS_OK, error.message);

    require(entry.group_size <= LARGEST_GROUP, "the file is too large");
    char *stored = fetch(entry.offset, entry.len), *group = (char *)malloc(entry.group_size + 1);
    status = hydra_pack_decode(&entry, stored, entry.len, group, entry.group_size, scratch, sizeof scratch, &error);
    require(status == HYDRA_STATUS_OK, error.message);
    require(fwrite(group + entry.start, 1, entry.size, stdout) == entry.size && !fflush(stdout), "cannot write");

    free(head), free(stored_page), free(stored), free(group);
    return fclose(pack) != 0;
}
