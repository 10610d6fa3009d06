"%release_bin%\erl.exe" %release_flags% @PROGRAM@ %*
exit /b %errorlevel%
