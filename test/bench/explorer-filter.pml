/* Peterson's filter lock, with one shared access a step. Local work is merged into the step before it, and a
   local that is no longer needed is cleared, so SPIN has the reductions that the explorer finds by itself. */
#define N 4
#define FIRST_RIVAL (_pid == 0 -> 1 : 0)
#define NEXT_RIVAL (k + 1 == _pid -> k + 2 : k + 1)

byte level[N], victim[N], inside;

active [N] proctype cpu() {
  byte l = 1, k;
climb:
  level[_pid] = l;
  d_step { victim[l] = _pid; k = FIRST_RIVAL };
look:
  atomic {
    if
    :: level[k] < l -> goto passed
    :: else
    fi
  };
  atomic {
    if
    :: victim[l] == _pid -> goto look
    :: else
    fi;
passed:
    k = NEXT_RIVAL;
    if
    :: k < N -> goto look
    :: k >= N && l + 1 < N -> k = 0; l++; goto climb
    :: else -> k = 0; l = 1
    fi
  };
  d_step { inside++; assert(inside == 1) };
  inside--;
  level[_pid] = 0;
  goto climb
}
