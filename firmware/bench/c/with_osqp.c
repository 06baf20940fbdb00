/* OSQP's generated solver on a recorded sequence. It stays warm, and only the linear term is updated.
 *
 * The build sets TOLERANCE, and INTERVAL: the iterations between two checks for the end.
 */
#include "osqp.h"
#include "sequence.h"
#include "workspace.h"

static const float *linear, *pull;
static float *cost;
static int unknowns;

static void solve(void)
{
    for (int j = 0; j < unknowns; j++)
        cost[j] = linear[j] - pull[j];
    osqp_update_data_vec(&solver, cost, NULL, NULL);
    osqp_solve(&solver);
}

int main(void)
{
    const struct sequence s = read_sequence();
    float q[s.unknowns];
    linear = s.linear, cost = q, unknowns = s.unknowns;
    solver.settings->eps_abs = solver.settings->eps_rel = TOLERANCE;
    solver.settings->check_termination = INTERVAL;
    for (int call = 0; call < s.calls; call++) {
        pull = input_floats(unknowns);
        measure(solve);
        record(allocated() + sizeof q, solver.solution->x, sizeof q);
    }
    return 0;
}
