; Taking a version away, for an upgrade and for the uninstaller alike. $R0 is its folder.

!macro AnnounceFileTypes
  System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)' ; SHCNE_ASSOCCHANGED
!macroend

; A program that is running cannot be opened for writing.
!macro NoteIfRunning program
  ${If} ${FileExists} "$R0\${RUNTIME}\${program}"
    ClearErrors
    FileOpen $0 "$R0\${RUNTIME}\${program}" a
    ${If} ${Errors}
      StrCpy $1 running
    ${Else}
      FileClose $0
    ${EndIf}
  ${EndIf}
!macroend

!macro Removing un
  Function ${un}AwaitClosing
    again:
    StrCpy $1 ""
    !insertmacro NoteIfRunning pythonw.exe
    !insertmacro NoteIfRunning python.exe
    ${If} $1 == running
      MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(IsOpen)" /SD IDCANCEL IDRETRY again
      SetErrorLevel ${IS_OPEN}
      Quit
    ${EndIf}
  FunctionEnd

  ; Only what that version's list names, and a folder only once it is empty.
  Function ${un}RemoveFiles
    ClearErrors
    FileOpen $0 "$R0\${MANIFEST}" r
    ${IfThen} ${Errors} ${|} Return ${|}
    DetailPrint "$(Removing)"
    SetDetailsPrint none
    ${Do}
      FileReadUTF16LE $0 $1
      StrCpy $1 $1 -2 ; the end of the line
      ${IfThen} $1 == "" ${|} ${ExitDo} ${|}
      StrCpy $2 $1 "" -1
      ${If} $2 == "\"
        RMDir "$R0\$1"
      ${Else}
        Delete "$R0\$1"
      ${EndIf}
    ${Loop}
    FileClose $0
    Delete "$R0\${MANIFEST}"
    Delete "$R0\${UNINSTALLER}"
    RMDir $R0
    SetDetailsPrint both
  FunctionEnd

  Function ${un}RemoveShortcuts
    Delete "$SMPROGRAMS\annotator.lnk"
    ReadRegStr $0 HKCU "${APP_KEY}" PromptShortcut ; its name depends on the language
    ${IfThen} $0 != "" ${|} Delete $0 ${|}
  FunctionEnd
!macroend
