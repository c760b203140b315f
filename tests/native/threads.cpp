// Threads share options and a plan, and each has its own message.

#include <loopcore.h>

#include <cstdio>
#include <string>
#include <thread>
#include <vector>

using Values = std::vector<std::complex<double>>;

static Values scan(const loopcore_plan *plan, const loopcore_options *options, size_t wrong_rank) {
    const std::complex<double> masses2[] = {1, {2, -0.1}, 3};
    Values all;
    for (int k = 1; k <= 300; k++) {
        const double e = k, invariants[] = {e, -e, 7 * e};
        const double event[] = {5 * e, 0, 0, 5 * e, 5 * e, 0, 0, -5 * e,
                                -5 * e, -3 * e, 0, -4 * e, -5 * e, 3 * e, 0, 4 * e};
        Values some(35 + 13);
        const loopcore_output box = {35, &some[0], nullptr, nullptr, nullptr, 0, nullptr};
        const loopcore_output triangle = {13, &some[35], nullptr, nullptr, nullptr, 0, nullptr};
        if (loopcore_coefficients(3, invariants, masses2, wrong_rank, options, &triangle) >= 0 ||
            loopcore_plan_tensors(plan, 1, event, options, &box, 1) != LOOPCORE_OK ||
            loopcore_coefficients(3, invariants, masses2, 3, options, &triangle) != LOOPCORE_OK ||
            std::string(loopcore_message()).find(std::to_string(wrong_rank)) == std::string::npos)
            return {};
        all.insert(all.end(), some.begin(), some.end());
    }
    return all;
}

int main() {
    const double legs[] = {0, 0, 0, 0};
    const size_t vertices[] = {0, 1, 2, 3};
    const std::complex<double> masses2[] = {4, 4, 4, 4};
    loopcore_plan *plan;
    loopcore_plan_new(4, legs, &plan);
    loopcore_plan_add(plan, 4, vertices, masses2, 3, nullptr);
    loopcore_options *options = loopcore_options_new();

    std::vector<Values> results(6);
    std::vector<std::thread> threads;
    for (size_t k = 0; k < results.size(); k++)
        threads.emplace_back([&, k] { results[k] = scan(plan, options, 1000 + k); });
    for (std::thread &thread : threads) thread.join();

    const Values alone = scan(plan, options, 999);
    for (const Values &result : results) std::printf("%zu %d\n", result.size(), result == alone);
    loopcore_options_free(options);
    loopcore_plan_free(plan);
}
