/* Keeps writes from the RTC's time and from its calibration. Its alarms are left to the program. */
#include "hardware_clock.h"

#include <linux/rtc.h>

#include "clock_writes.h"
#include "timespecs.h"

/* The kernel takes these from a program of either width. */
#define NARROW_EPOCH_SET _IOW('p', _IOC_NR(RTC_EPOCH_SET), u32)
#define WIDE_EPOCH_SET _IOW('p', _IOC_NR(RTC_EPOCH_SET), u64)

#define YEAR_OF_EPOCH 70

HG_INLINE bool is_write(u32 request) {
    return request == RTC_SET_TIME || request == NARROW_EPOCH_SET || request == WIDE_EPOCH_SET ||
           request == RTC_PLL_SET || request == RTC_PARAM_SET;
}

/* Every RTC fails this with EFAULT, and touches no hardware for it. */
static OUT_OF_LINE long try_as_rtc(word fd) {
    return state.head.is_filtered ? -EFAULT : CALL(__NR_ioctl, fd, RTC_IRQP_READ, 0);
}

HG_INLINE u32 days_in_month(const struct rtc_time *date) {
    u32 year = date->tm_year + 1900u, month = date->tm_mon;
    if (month == 1)
        return year % 4 || (year % 100 == 0 && year % 400) ? 28 : 29;
    return 31 - month % 7 % 2;
}

/* As the kernel's rtc_valid_tm. */
HG_INLINE bool is_valid(const struct rtc_time *date) {
    return date->tm_year >= YEAR_OF_EPOCH && (u32)date->tm_mon < 12 &&
           date->tm_mday - 1u < days_in_month(date) && (u32)date->tm_hour < 24 &&
           (u32)date->tm_min < 60 && (u32)date->tm_sec < 60;
}

HG_INLINE long check_argument(const struct call *call, u32 request) {
    word address = call->words.args[2];
    if (_IOC_NR(request) == _IOC_NR(RTC_EPOCH_SET))
        return 0;
    if (!can_read(call, address, _IOC_SIZE(request)))
        return -EFAULT;
    return request != RTC_SET_TIME || is_valid((const struct rtc_time *)address) ? 0 : -EINVAL;
}

enum outcome guard_hardware_clock(struct call *call) {
    u32 request = call->words.args[1];
    if (!is_write(request) || !is_on_private_clock())
        return LET_BY;
    long trial = try_as_rtc(call->words.args[0]);
    if (!has_failed(trial) || trial == -ENOTTY || trial == -EINVAL)
        return LET_BY;
    /* After any other error it may yet be an RTC. */
    if (trial != -EFAULT)
        return answer(call, trial);
    return answer(call, check_argument(call, request) ?: ask_for_leave(HG_SET_HARDWARE));
}
