/** What GitHub Actions, Azure Pipelines or TeamCity would act on. */
export const CI_COMMAND = /^[\s\p{Cf}]*::|##(?:vso|teamcity)?\[/imu;

export const INVISIBLE = /[^\P{Cc}\n]|[\p{Cf}\u2028\u2029]/u;
