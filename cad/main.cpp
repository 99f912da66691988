// isodyn-cad turns a STEP, IGES or BREP file into triangles; reply.h describes its use. Open CASCADE prints, and may
// crash or hang on a damaged file, so it is kept in this process, which limits its own time and memory.
#include "cad/cad.hpp"
#include "cad/reply.h"

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <map>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

namespace
{

// On a crowded machine the clock may run this many times longer than the processor time.
constexpr unsigned patience = 10;

struct answer {
    cad_reply header = {CAD_MAGIC, "", 0, 0, 0, 0, 0, 0, 0};
    std::vector<double> solid_sizes;
    cad::surface surface;
};

void lower_limit(__rlimit_resource resource, rlim_t most)
{
    rlimit limit{};
    getrlimit(resource, &limit);
    limit.rlim_cur = std::min(limit.rlim_cur, most);
    setrlimit(resource, &limit);
}

void confine(double seconds, double bytes)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, static_cast<rlim_t>(seconds));
    lower_limit(RLIMIT_DATA, static_cast<rlim_t>(bytes));
    alarm(patience * static_cast<unsigned>(seconds));
}

// Returns the stream for the reply. Not all of Open CASCADE's messages can be switched off.
FILE *silence_output()
{
    FILE *reply = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    Message::DefaultMessenger()->ChangePrinters().Clear();
    return reply;
}

void convert(const cad::document &file, long chosen, double faceting, answer &out)
{
    const double scale = file.millimetres > 0 ? 1 / file.millimetres : 1;
    const cad::bodies found = cad::find_bodies(file.shape);
    const size_t count = found.solids.size();
    for (size_t i = 0; count > 1 && i < count; i++)
        for (const double side : cad::extent(found.solids[i]))
            out.solid_sizes.push_back(scale * side);
    if (count == 1) chosen = 0; // sewn faces may yet be several solids, among which the caller chooses
    if (chosen >= 0 && static_cast<size_t>(chosen) < count)
        out.surface = cad::tessellate(found.solids[chosen], found.closed, faceting);
    for (double &coordinate : out.surface.corners)
        coordinate *= scale;
    out.header.unit = file.millimetres / 1000;
    out.header.faceting = out.surface.faceting;
    out.header.gap = out.surface.gap;
    out.header.loose_faces = found.loose_faces;
    out.header.solid_count = out.solid_sizes.size() / 3;
    out.header.triangle_count = out.surface.face_of.size();
    out.header.face_count = out.surface.face_kinds.size();
}

answer refuse(const std::string &cause)
{
    answer out;
    std::snprintf(out.header.refusal, sizeof out.header.refusal, "%s", cause.c_str());
    return out;
}

template <typename T> void put(const std::vector<T> &items, FILE *to)
{
    if (!items.empty()) std::fwrite(items.data(), sizeof(T), items.size(), to);
}

bool send(const answer &out, FILE *to)
{
    std::fwrite(&out.header, sizeof out.header, 1, to);
    put(out.solid_sizes, to);
    put(out.surface.corners, to);
    put(out.surface.face_of, to);
    for (std::string kind : out.surface.face_kinds) {
        kind.resize(CAD_KIND_SIZE);
        std::fwrite(kind.data(), 1, kind.size(), to);
    }
    return std::fflush(to) == 0 && !std::ferror(to);
}

answer respond(cad::document (*read)(const char *), long chosen, double faceting)
{
    try {
        answer out;
        convert(read("/proc/self/fd/0"), chosen, faceting, out);
        return out;
    } catch (const cad::refusal &fault) {
        return refuse(fault.what());
    } catch (const std::bad_alloc &) {
        _exit(CAD_EXIT_NO_MEMORY);
    } catch (const Standard_OutOfMemory &) {
        _exit(CAD_EXIT_NO_MEMORY);
    } catch (const Standard_Failure &fault) {
        return refuse(std::string("the file is damaged: Open CASCADE gave up on it with ") +
                      fault.DynamicType()->Name() + " " + fault.GetMessageString());
    }
}

} // namespace

int main(int count, char **words)
{
    const std::map<std::string, cad::document (*)(const char *)> readers = {
        {"step", cad::read_step}, {"iges", cad::read_iges}, {"brep", cad::read_brep}};
    if (count != 6 || !readers.count(words[1])) {
        std::fputs(CAD_PROGRAM " reads CAD files for isodyn, which starts it when it is needed\n", stderr);
        return CAD_EXIT_USAGE;
    }
    confine(std::strtod(words[4], nullptr), std::strtod(words[5], nullptr));
    FILE *reply = silence_output();
    const answer out =
        respond(readers.at(words[1]), std::strtol(words[2], nullptr, 10), std::strtod(words[3], nullptr));
    _exit(reply && send(out, reply) ? EXIT_SUCCESS : EXIT_FAILURE); // Open CASCADE's destructors would only take time
}
