#include "timing/timer.h"

#include <benchmark/benchmark.h>

#include <chrono>
#include <vector>

namespace
{

// Keeps the result and prints nothing. It leaves alone the members whose names differ between
// versions 1.7 and 1.8.
class SilentReporter : public benchmark::BenchmarkReporter
{
  public:
    bool ReportContext(const Context &) override
    {
        return true;
    }

    void ReportRuns(const std::vector<Run> &runs) override
    {
        for (const Run &run : runs)
            if (run.run_type == Run::RT_Iteration && run.iterations > 0)
                seconds = run.real_accumulated_time / static_cast<double>(run.iterations);
    }

    double seconds = -1;
};

} // namespace

double time_calls(void (*prepare)(void *), void (*work)(void *), void *data, long iterations)
{
    // Manual time, since the default is one thread's CPU time and would include `prepare`.
    auto body = [=](benchmark::State &state) {
        while (state.KeepRunning()) {
            prepare(data);
            auto start = std::chrono::steady_clock::now();
            work(data);
            std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
            state.SetIterationTime(elapsed.count());
        }
    };
    SilentReporter reporter;
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the registry owns the benchmark
    benchmark::RegisterBenchmark("call", body)
        ->UseManualTime()
        ->Iterations(iterations)
        ->Repetitions(1);
    benchmark::RunSpecifiedBenchmarks(&reporter, "all");
    benchmark::ClearRegisteredBenchmarks();
    return reporter.seconds;
}
