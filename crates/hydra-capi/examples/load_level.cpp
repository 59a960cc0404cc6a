// Loads a file as an engine does: mapped input, a pool of jobs, and one scratch for each worker. Then it writes the
// data to standard output. It needs C++11, POSIX and the decoder-only library.
//
//     hydra c --codecs native --chunk-size 256K level.bin && load_level level.bin.hyd

#include "hydra.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <functional>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <vector>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// A few bytes can claim to be gigabytes.
const uint64_t MAX_LEVEL_SIZE = uint64_t(2) << 30;

class MappedFile {
public:
    explicit MappedFile(const char *path) {
        struct stat status;
        int file = open(path, O_RDONLY);
        if (file >= 0 && fstat(file, &status) == 0) {
            size = size_t(status.st_size);
            mapping = size ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0) : nullptr;
        }
        int cause = errno;
        if (file >= 0) close(file);
        if (mapping == MAP_FAILED) throw std::system_error(cause, std::generic_category());
    }
    MappedFile(const MappedFile &) = delete;
    MappedFile &operator=(const MappedFile &) = delete;
    ~MappedFile() { munmap(mapping, size); }

    const char *bytes() const { return static_cast<const char *>(mapping); }

    size_t size = 0;

private:
    void *mapping = MAP_FAILED;
};

// Stands in for the engine's job system. Each worker owns a scratch, which is never cleared. It serves any file
// without blocks in the dense codec.
class JobPool {
public:
    explicit JobPool(unsigned workers) {
        while (scratches.size() < workers) scratches.emplace_back(new char[HYDRA_MAX_SCRATCH_SIZE]);
    }

    void run(size_t jobs, const std::function<void(size_t job, char *scratch)> &work) {
        std::atomic<size_t> next(0);
        std::vector<std::thread> workers;
        for (auto &owned : scratches) {
            char *scratch = owned.get();
            workers.emplace_back([&, scratch] {
                for (size_t job; (job = next++) < jobs;) work(job, scratch);
            });
        }
        for (auto &worker : workers) worker.join();
    }

private:
    std::vector<std::unique_ptr<char[]>> scratches;
};

std::vector<hydra_chunk> list_chunks(const MappedFile &file) {
    std::vector<hydra_chunk> chunks;
    for (;;) {
        size_t count;
        hydra_error error;
        hydra_status status = hydra_chunks(file.bytes(), file.size, chunks.data(), chunks.size(), &count, &error);
        if (status == HYDRA_STATUS_OK) return chunks;
        if (status != HYDRA_STATUS_BUFFER_TOO_SMALL) throw std::runtime_error(error.message);
        chunks.resize(count);
    }
}

struct Level {
    std::unique_ptr<char[]> bytes;
    size_t size;
};

Level load(const char *path, JobPool &pool) {
    MappedFile file(path);
    std::vector<hydra_chunk> chunks = list_chunks(file);
    uint64_t size = chunks.empty() ? 0 : chunks.back().raw_offset + chunks.back().raw_len;
    if (size > MAX_LEVEL_SIZE) throw std::runtime_error("the level is too large");
    Level level{std::unique_ptr<char[]>(new char[size]), size_t(size)};

    std::once_flag first_failure;
    hydra_error failure{};
    pool.run(chunks.size(), [&](size_t job, char *scratch) {
        const hydra_chunk &chunk = chunks[job];
        hydra_error error;
        if (hydra_decode_chunk(&chunk, file.bytes() + chunk.offset, chunk.len, &level.bytes[chunk.raw_offset], chunk.raw_len,
                               scratch, HYDRA_MAX_SCRATCH_SIZE, &error) != HYDRA_STATUS_OK)
            std::call_once(first_failure, [&] { failure = error; });
    });
    if (failure.message[0]) throw std::runtime_error(failure.message);
    return level;
}

int main(int argc, char **argv) {
    if (argc != 2) return std::fputs("usage: load_level FILE\n", stderr), 2;
    try {
        JobPool pool(std::max(std::thread::hardware_concurrency(), 1u));
        Level level = load(argv[1], pool);
        return std::fwrite(level.bytes.get(), 1, level.size, stdout) != level.size || std::fflush(stdout) != 0;
    } catch (const std::exception &error) {
        return std::fprintf(stderr, "%s: %s\n", argv[1], error.what()), 1;
    }
}
