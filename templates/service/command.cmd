"%erl%" -boot "%release%\start_clean" -config "%config%\sys.config" +B -noshell @MAIN_FLAGS@ -extra "@PROGRAM_NAME@" %*
exit /b %errorlevel%
