/** The names by which OTP's configure and makefiles know the Windows tools, whichever compiler is behind them. */
export const wrapperVariables: Record<string, string> = { CC: 'cc.sh', CXX: 'cc.sh', AR: 'ar.sh', RANLIB: 'true' };
