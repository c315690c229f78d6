      * Asks for a member's ledgers (0702), and shows the equity in
      * each currency. Make LEDGER.cpy first:
      *
      *   twclear catalog 0702 E99 --format copybook -o LEDGER.cpy
       IDENTIFICATION DIVISION.
       PROGRAM-ID. EQUITY.

       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY LEDGER.
       01  SESSION-ID              PIC S9(9) COMP-5.
       01  RECORD-BYTES            PIC S9(9) COMP-5.
       01  RESULT                  PIC S9(9) COMP-5.
           88  MTS-OK              VALUE 0.
           88  MTS-MORE            VALUE 1.
           88  MTS-NOT-YET         VALUE 3.
       01  LAST-RECORD-FLAG        PIC X VALUE '0'.
       01  RECEIVED                PIC X(512).
       01  CURRENT-GROUP           PIC 99.
       01  EQUITY-SHOWN            PIC -(12)9.99.
       01  REASON-ADDRESS          USAGE POINTER.

       PROCEDURE DIVISION.
       MAIN-LINE.
           CALL 'mts_init' USING SESSION-ID RETURNING RESULT
           PERFORM CHECK-RESULT
           PERFORM PUT-REQUEST
           PERFORM GET-CONTROL-AREA
           PERFORM GET-ROW UNTIL NOT MTS-MORE
           CALL 'mts_close' USING SESSION-ID RETURNING RESULT
           STOP RUN RETURNING 0.

       PUT-REQUEST.
           ACCEPT G03-MEMBER FROM ARGUMENT-VALUE
           MOVE 0 TO G03-CTL-SYSTEM
           MOVE 7 TO G03-CTL-CLASS
           MOVE 2 TO G03-CTL-ITEM
           MOVE G03-MEMBER TO G03-CTL-SOURCE
           MOVE '0001000' TO G03-CTL-DESTINATION
           MOVE LENGTH OF G03-RECORD TO RECORD-BYTES
           CALL 'mts_put' USING BY VALUE SESSION-ID
               BY REFERENCE LAST-RECORD-FLAG G03-RECORD RECORD-BYTES
               RETURNING RESULT
           PERFORM CHECK-RESULT.

      * Only its length tells a refusal from the start of a reply.
       GET-CONTROL-AREA.
           PERFORM GET-RECORD
           MOVE RECEIVED (1:LENGTH OF E99-RECORD) TO E99-RECORD
           IF RECORD-BYTES = LENGTH OF E99-RECORD
               AND E99-CTL-CODE NOT = 0
               DISPLAY 'refused: ' E99-CTL-CODE UPON SYSERR
               STOP RUN RETURNING 1
           END-IF
           MOVE RECEIVED (1:LENGTH OF G04-RECORD) TO G04-RECORD
           MOVE G04-GROUP-CODE TO CURRENT-GROUP.

       GET-ROW.
           PERFORM GET-RECORD
           EVALUATE TRUE
               WHEN RECORD-BYTES = LENGTH OF CURRENT-GROUP
                   MOVE RECEIVED (1:2) TO CURRENT-GROUP
               WHEN CURRENT-GROUP = 1
                   PERFORM SHOW-EQUITY
           END-EVALUATE.

       SHOW-EQUITY.
           MOVE RECEIVED (1:RECORD-BYTES) TO G04-01-RECORD
           IF G04-01-EQUITY (1:1) = '-'
               MOVE G04-01-EQUITY-NEG TO EQUITY-SHOWN
           ELSE
               MOVE G04-01-EQUITY-POS TO EQUITY-SHOWN
           END-IF
           DISPLAY G04-01-MEMBER ' ' G04-01-CURRENCY ' ' EQUITY-SHOWN.

       GET-RECORD.
           PERFORM WITH TEST AFTER UNTIL NOT MTS-NOT-YET
               MOVE LENGTH OF RECEIVED TO RECORD-BYTES
               CALL 'mts_get' USING BY VALUE SESSION-ID
                   BY REFERENCE RECEIVED RECORD-BYTES
                   RETURNING RESULT
           END-PERFORM
           PERFORM CHECK-RESULT.

       CHECK-RESULT.
           IF NOT MTS-OK AND NOT MTS-MORE
               CALL 'mts_last_error' RETURNING REASON-ADDRESS
               DISPLAY FUNCTION CONTENT-OF (REASON-ADDRESS) UPON SYSERR
               STOP RUN RETURNING 1
           END-IF.
